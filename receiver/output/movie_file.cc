#include "receiver/output/movie_file.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswscale/swscale.h>
}

#include <algorithm>
#include <array>

#include "common/base/errors.h"
#include "common/base/worker_pool.h"

namespace airpane::receiver {
namespace {

constexpr AVRational kMilliseconds{1, 1000};  // Matroska's own time base
constexpr Duration kKeyFrameInterval = 5s;
constexpr Duration kClusterLength = 250ms;  // the muxer holds a cluster in memory until it is whole
constexpr int kOpusRate = 48'000;
// RFC 7845, 5.1: version 1, two channels, no pre-skip, 48 kHz, no gain, plain stereo mapping.
constexpr std::array<uint8_t, 19> kOpusHead{'O', 'p', 'u', 's', 'H', 'e', 'a', 'd', 1, 2, 0, 0, 0x80, 0xbb};

int64_t whole_ms(Duration span) { return std::chrono::round<std::chrono::milliseconds>(span).count(); }

}  // namespace

struct MovieFile::State {
  State() = default;
  ~State() {
    sws_freeContext(converter);
    av_packet_free(&packet);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
    if (muxer != nullptr) avio_closep(&muxer->pb);
    avformat_free_context(muxer);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  void check(int result) const {
    if (result >= 0) return;
    std::array<char, AV_ERROR_MAX_STRING_SIZE> cause{};
    av_strerror(result, cause.data(), cause.size());
    throw Failure("cannot record to '{}': {}", path, cause.data());
  }

  template <typename Object>
  Object* made(Object* object) const {
    check(object != nullptr ? 0 : AVERROR(ENOMEM));
    return object;
  }

  void open_encoder(Size size) const {
    encoder->width = size.width;
    encoder->height = size.height;
    encoder->pix_fmt = AV_PIX_FMT_YUV420P;
    encoder->colorspace = AVCOL_SPC_BT709;
    encoder->color_range = AVCOL_RANGE_MPEG;
    encoder->color_primaries = AVCOL_PRI_BT709;
    encoder->color_trc = AVCOL_TRC_IEC61966_2_1;
    encoder->time_base = kMilliseconds;
    encoder->framerate = {60, 1};  // only for the level and the rate control
    encoder->thread_count = default_coding_threads();
    encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    // With no look-ahead, the last picture of a still screen does not stay behind in the encoder.
    for (const auto& [name, value] :
         {std::pair{"preset", "superfast"}, {"tune", "zerolatency"}, {"crf", "18"}, {"forced-idr", "1"}}) {
      check(av_opt_set(encoder->priv_data, name, value, 0));
    }
    check(avcodec_open2(encoder, nullptr, nullptr));
  }

  void open_converter(Size size) {
    frame->width = size.width;
    frame->height = size.height;
    frame->format = encoder->pix_fmt;
    check(av_frame_get_buffer(frame, 0));
    converter =
        made(sws_getContext(size.width, size.height, AV_PIX_FMT_BGR0, size.width, size.height,
                            encoder->pix_fmt, SWS_BILINEAR | SWS_ACCURATE_RND, nullptr, nullptr, nullptr));
    const int* matrix = sws_getCoefficients(SWS_CS_ITU709);
    constexpr int kUnchanged = 1 << 16;
    check(sws_setColorspaceDetails(converter, matrix, 1, matrix, 0, 0, kUnchanged, kUnchanged));
  }

  void add_tracks() {
    video = made(avformat_new_stream(muxer, nullptr));
    check(avcodec_parameters_from_context(video->codecpar, encoder));
    audio = made(avformat_new_stream(muxer, nullptr));
    video->time_base = audio->time_base = kMilliseconds;
    AVCodecParameters& opus = *audio->codecpar;
    opus.codec_type = AVMEDIA_TYPE_AUDIO;
    opus.codec_id = AV_CODEC_ID_OPUS;
    opus.sample_rate = kOpusRate;
    av_channel_layout_default(&opus.ch_layout, 2);
    opus.extradata = static_cast<uint8_t*>(made(av_mallocz(kOpusHead.size() + AV_INPUT_BUFFER_PADDING_SIZE)));
    opus.extradata_size = kOpusHead.size();
    std::copy(kOpusHead.begin(), kOpusHead.end(), opus.extradata);
  }

  void write_packet(const AVStream* track) const {
    packet->stream_index = track->index;
    av_packet_rescale_ts(packet, kMilliseconds, track->time_base);
    check(av_interleaved_write_frame(muxer, packet));
  }

  // Null ends the stream.
  void encode(const AVFrame* input) const {
    check(avcodec_send_frame(encoder, input));
    int result = 0;
    while ((result = avcodec_receive_packet(encoder, packet)) == 0) write_packet(video);
    if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) check(result);
  }

  std::string path;
  AVFormatContext* muxer = nullptr;
  AVCodecContext* encoder = nullptr;
  SwsContext* converter = nullptr;
  AVFrame* frame = nullptr;
  AVPacket* packet = nullptr;
  AVStream* video = nullptr;
  AVStream* audio = nullptr;
  Duration key_frame_due{};
};

MovieFile::MovieFile(const std::string& path) : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.path = path;
  av_log_set_level(AV_LOG_FATAL);
  const AVCodec* x264 = avcodec_find_encoder_by_name("libx264");
  if (x264 == nullptr) throw Failure("cannot record: this system's libavcodec was built without libx264");
  state.encoder = state.made(avcodec_alloc_context3(x264));
  state.frame = state.made(av_frame_alloc());
  state.packet = state.made(av_packet_alloc());
  state.check(avformat_alloc_output_context2(&state.muxer, nullptr, "matroska", nullptr));
  // Without the prefix, a name with a colon would be taken for a URL.
  state.check(avio_open(&state.muxer->pb, ("file:" + path).c_str(), AVIO_FLAG_WRITE));
}

MovieFile::~MovieFile() = default;

void MovieFile::begin(Size size) {
  State& state = *state_;
  state.open_encoder(size);
  state.open_converter(size);
  state.add_tracks();
  state.muxer->flush_packets = 1;
  state.check(av_opt_set_int(state.muxer->priv_data, "cluster_time_limit", whole_ms(kClusterLength), 0));
  state.check(avformat_write_header(state.muxer, nullptr));
}

void MovieFile::set_picture(ImageView picture) {
  State& state = *state_;
  state.check(av_frame_make_writable(state.frame));
  const std::array<const uint8_t*, 4> planes{reinterpret_cast<const uint8_t*>(picture.pixels)};
  const std::array<int, 4> strides{static_cast<int>(picture.stride) * static_cast<int>(sizeof(Pixel))};
  state.check(sws_scale(state.converter, planes.data(), strides.data(), 0, picture.size.height,
                        state.frame->data, state.frame->linesize));
}

void MovieFile::add_frame(Duration at) {
  State& state = *state_;
  const bool key = at >= state.key_frame_due;
  if (key) state.key_frame_due = at + kKeyFrameInterval;
  state.frame->pict_type = key ? AV_PICTURE_TYPE_I : AV_PICTURE_TYPE_NONE;
  state.frame->pts = std::chrono::floor<std::chrono::milliseconds>(at).count();
  state.encode(state.frame);
}

void MovieFile::add_opus(ByteView packet, Duration at, Duration length) {
  State& state = *state_;
  state.check(av_new_packet(state.packet, static_cast<int>(packet.size())));
  std::copy(packet.begin(), packet.end(), state.packet->data);
  state.packet->pts = state.packet->dts = whole_ms(at);
  state.packet->duration = whole_ms(length);
  state.packet->flags = AV_PKT_FLAG_KEY;
  state.write_packet(state.audio);
}

void MovieFile::close() {
  State& state = *state_;
  if (state.video != nullptr) {
    state.encode(nullptr);
    state.check(av_write_trailer(state.muxer));
  }
  state.check(avio_closep(&state.muxer->pb));
}

}  // namespace airpane::receiver
