#include "sender/source/media/video_decoder.h"

#include <algorithm>
#include <cstring>
#include <thread>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

constexpr double kFallbackFps = 25;
constexpr double kHighestFps = 1000;
constexpr unsigned kMostDecodingThreads = 4;  // each holds pictures of its own
constexpr Duration kLongestBroadcastStep = 10s;
constexpr Duration kLongestStep = 1h;
constexpr double kLatestStampSeconds = 4e9;  // a Duration holds twice this

Duration usual_period(const Demuxer& demuxer) {
  // The guess is exact for a constant rate. For a variable one it is the rate of a grid that fits
  // every timestamp, which may be far above the average.
  const double guess = av_q2d(av_guess_frame_rate(&demuxer.format(), &demuxer.stream(), nullptr));
  const double average = av_q2d(demuxer.stream().avg_frame_rate);
  const bool has_stamps = (demuxer.format().iformat->flags & AVFMT_NOTIMESTAMPS) == 0;
  const double fps = has_stamps && average > 0 && !(guess > 0 && guess < 1.5 * average) ? average : guess;
  return from_seconds(1 / (fps > 0.001 && fps <= kHighestFps ? fps : kFallbackFps));
}

Timeline make_timeline(const Demuxer& demuxer) {
  const bool is_broadcast = (demuxer.format().iformat->flags & AVFMT_TS_DISCONT) != 0;
  return {usual_period(demuxer), from_seconds(av_q2d(demuxer.stream().time_base)),
          is_broadcast ? kLongestBroadcastStep : kLongestStep};
}

av::Owned<AVCodecContext> open_codec(const Demuxer& demuxer) {
  const AVCodecParameters& parameters = *demuxer.stream().codecpar;
  const AVCodec* codec = avcodec_find_decoder(parameters.codec_id);
  if (codec == nullptr) {
    throw Failure("cannot play {}: this system's FFmpeg has no decoder for its video ({})", demuxer.name(),
                  avcodec_get_name(parameters.codec_id));
  }
  av::Owned<AVCodecContext> context = av::own(avcodec_alloc_context3(codec));
  av::check(avcodec_parameters_to_context(context.get(), &parameters), "decode " + demuxer.name());
  context->pkt_timebase = demuxer.stream().time_base;
  context->thread_count =
      static_cast<int>(std::min(std::thread::hardware_concurrency(), kMostDecodingThreads));
  if (demuxer.is_camera()) context->thread_type = FF_THREAD_SLICE;  // frame threads each add a frame of delay
  av::check(avcodec_open2(context.get(), codec, nullptr), "decode " + demuxer.name());
  return context;
}

// From FFmpeg 6.1 on, the decoder does this itself.
void inherit_side_data([[maybe_unused]] const AVStream& stream, [[maybe_unused]] AVFrame& frame) {
#if LIBAVFORMAT_VERSION_INT < AV_VERSION_INT(60, 15, 100)
  for (const auto& [of_stream, of_frame] : {std::pair(AV_PKT_DATA_DISPLAYMATRIX, AV_FRAME_DATA_DISPLAYMATRIX),
                                            std::pair(AV_PKT_DATA_ICC_PROFILE, AV_FRAME_DATA_ICC_PROFILE)}) {
    size_t size = 0;
    const uint8_t* data = av_stream_get_side_data(&stream, of_stream, &size);
    if (data == nullptr || av_frame_get_side_data(&frame, of_frame) != nullptr) continue;
    if (AVFrameSideData* copy = av_frame_new_side_data(&frame, of_frame, size))
      std::memcpy(copy->data, data, size);
  }
#endif
}

}  // namespace

VideoDecoder::VideoDecoder(std::unique_ptr<Demuxer> demuxer)
    : demuxer_(std::move(demuxer)),
      codec_(open_codec(*demuxer_)),
      packet_(av::own(av_packet_alloc())),
      timeline_(make_timeline(*demuxer_)) {}

av::Owned<AVFrame> VideoDecoder::next() {
  av::Owned<AVFrame> frame = av::own(av_frame_alloc());
  while (true) {
    const int result = avcodec_receive_frame(codec_.get(), frame.get());
    if (result >= 0) break;
    if (result == AVERROR_EOF || (result == AVERROR(EAGAIN) && draining_)) {
      if (pictures_ > 0) return nullptr;
      throw Failure("{} has no picture that can be decoded: it is damaged or cut short", demuxer_->name());
    }
    if (result == AVERROR(EAGAIN)) {
      feed();
    } else {
      note_damage(result);
    }
  }
  ++pictures_;
  describe(*frame);
  return frame;
}

void VideoDecoder::restart() {
  demuxer_->restart();
  avcodec_flush_buffers(codec_.get());
  timeline_.restart();
  draining_ = false;
}

void VideoDecoder::feed() {
  draining_ = !demuxer_->read(*packet_);
  if (!draining_ && packet_->size == 0) return;  // an empty packet would end the stream
  const int result = avcodec_send_packet(codec_.get(), draining_ ? nullptr : packet_.get());
  if (result < 0) note_damage(result);
}

void VideoDecoder::describe(AVFrame& frame) {
  AVStream& stream = demuxer_->stream();
  const double seconds = static_cast<double>(frame.best_effort_timestamp) * av_q2d(stream.time_base);
  const bool stamped =
      frame.best_effort_timestamp != AV_NOPTS_VALUE && std::abs(seconds) < kLatestStampSeconds;
  const Duration time = timeline_.place(stamped ? std::optional(from_seconds(seconds)) : std::nullopt);
  frame.pts = std::chrono::round<std::chrono::microseconds>(time).count();
  frame.sample_aspect_ratio = av_guess_sample_aspect_ratio(&demuxer_->format(), &stream, &frame);
  inherit_side_data(stream, frame);
}

void VideoDecoder::note_damage(int error) {
  if (error == AVERROR(ENOMEM)) throw std::bad_alloc();
  if (pictures_ == 0 || std::exchange(warned_, true)) return;
  logging::warn("{} is damaged or cut short; what can be decoded is shown", demuxer_->name());
}

}  // namespace airpane::sender
