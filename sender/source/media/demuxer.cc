#include "sender/source/media/demuxer.h"

#include <filesystem>
#include <span>
#include <thread>
#include <tuple>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/time.h"

namespace airpane::sender {
namespace {

constexpr int kIoBufferBytes = 1 << 16;
// libavdevice hides the camera's descriptor, and a blocking read could not be interrupted.
constexpr Duration kCameraPoll = 2ms;

// Moving pictures come before cover art and the stills of a motion photo; then the file's own choice.
auto stream_rank(const AVStream& stream) {
  const bool is_cover = (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
  const bool is_default = (stream.disposition & AV_DISPOSITION_DEFAULT) != 0;
  return std::tuple(!is_cover, stream.nb_frames != 1, is_default,
                    int64_t{stream.codecpar->width} * stream.codecpar->height);
}

}  // namespace

Demuxer::Demuxer(InputFile& input) : name_(input.name()), input_(&input) {
  av::capture_log();
  if (!input.is_pipe() && input.size() == 0) throw Failure("{} is empty: choose another file", name_);
  open_file();
  study_streams();
}

void Demuxer::restart() {
  const auto index = static_cast<unsigned>(stream_->index);
  format_.reset();
  open_file();
  // Studying the streams decodes several frames, which would stall each lap of a loop.
  if (index < format_->nb_streams && (format_->ctx_flags & AVFMTCTX_NOHEADER) == 0)
    return use_stream(format_->streams[index]);
  study_streams();
}

void Demuxer::open_file() {
  io_ = av::own(avio_alloc_context(static_cast<uint8_t*>(av_malloc(kIoBufferBytes)), kIoBufferBytes, 0, this,
                                   read_bytes, nullptr, input_->is_pipe() ? nullptr : seek_bytes));
  // libav would read a name such as "[1].png" as a pattern, so only the ending may hint at the format.
  const std::string hint = "file" + std::filesystem::path(name_).extension().string();
  const AVInputFormat* kind = nullptr;
  int opened = av_probe_input_buffer2(io_.get(), &kind, hint.c_str(), nullptr, 0, 0);
  if (opened >= 0) {
    AVFormatContext* format = av::own(avformat_alloc_context()).release();
    format->pb = io_.get();
    // A playlist may name other local files, but never the network.
    format->protocol_whitelist = av_strdup("file");
    opened = avformat_open_input(&format, ("file:" + name_).c_str(), kind, nullptr);
    format_.reset(format);
  }
  rethrow_input_error();
  if (opened < 0) {
    throw Failure(
        "cannot play {}: it is damaged, or not a video or an image ({}); raw bgr0 frames need --size", name_,
        av::error_text(opened));
  }
}

void Demuxer::study_streams() {
  // A failure here leaves some streams undescribed; ours may decode all the same.
  avformat_find_stream_info(format_.get(), nullptr);
  rethrow_input_error();
  choose_stream();
}

Demuxer::Demuxer(InputFile& camera, const std::string& mode) : name_(camera.name()), input_(&camera) {
  av::capture_log();
  avdevice_register_all();
  const AVInputFormat* v4l2 = av_find_input_format("v4l2");
  if (v4l2 == nullptr) throw Failure("cannot use {}: this system's FFmpeg has no camera support", name_);
  AVFormatContext* format = av::own(avformat_alloc_context()).release();
  format->flags |= AVFMT_FLAG_NONBLOCK;
  AVDictionary* options = nullptr;
  av_dict_parse_string(&options, mode.c_str(), "=", ":", 0);
  const int opened = avformat_open_input(&format, name_.c_str(), v4l2, &options);
  av_dict_free(&options);
  format_.reset(format);
  if (opened < 0) {
    throw Failure(
        "cannot start camera {}: {}; {}", name_, av::error_text(opened),
        opened == AVERROR(EBUSY) ? "close the program that uses it" : "try another /dev/video device");
  }
  choose_stream();
}

void Demuxer::choose_stream() {
  AVStream* best = nullptr;
  for (AVStream* stream : std::span(format_->streams, format_->nb_streams)) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO) continue;
    if (best == nullptr || stream_rank(*stream) > stream_rank(*best)) best = stream;
  }
  if (best == nullptr) throw Failure("{} has no picture: choose a video or an image", name_);
  use_stream(best);
}

void Demuxer::use_stream(AVStream* chosen) {
  stream_ = chosen;
  for (AVStream* stream : std::span(format_->streams, format_->nb_streams)) {
    if (stream != chosen) stream->discard = AVDISCARD_ALL;
  }
}

bool Demuxer::read(AVPacket& packet) {
  while (!input_->interrupted()) {
    av_packet_unref(&packet);
    const int result = av_read_frame(format_.get(), &packet);
    rethrow_input_error();
    if (result >= 0) {
      if (packet.stream_index == stream_->index) return true;
    } else if (result == AVERROR(EAGAIN)) {
      if (is_camera()) std::this_thread::sleep_for(kCameraPoll);
    } else if (is_camera()) {
      throw Failure("lost camera {}: {}; is it still plugged in?", name_, av::error_text(result));
    } else {
      const bool expected = result == AVERROR_EOF || input_->interrupted();
      if (!expected) logging::warn("{} cannot be read to its end: {}", name_, av::error_text(result));
      break;
    }
  }
  return false;
}

int Demuxer::read_bytes(void* self, uint8_t* buffer, int size) {
  auto& demuxer = *static_cast<Demuxer*>(self);
  try {
    const size_t count = demuxer.input_->read_some({buffer, static_cast<size_t>(size)});
    return count > 0 ? static_cast<int>(count) : AVERROR_EOF;
  } catch (const Failure&) {
    demuxer.input_error_ = std::current_exception();
    return AVERROR(EIO);
  }
}

int64_t Demuxer::seek_bytes(void* self, int64_t offset, int whence) {
  auto& demuxer = *static_cast<Demuxer*>(self);
  try {
    if ((whence & AVSEEK_SIZE) != 0) return demuxer.input_->size();
  } catch (const Failure&) {
    return AVERROR(EIO);
  }
  // libav turns relative seeks into absolute ones before they come here.
  if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0) return AVERROR(EINVAL);
  demuxer.input_->seek(offset);
  return offset;
}

void Demuxer::rethrow_input_error() const {
  if (input_error_) std::rethrow_exception(input_error_);
}

}  // namespace airpane::sender
