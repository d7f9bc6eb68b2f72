// A file's audio as 48 kHz stereo, from the time of its first picture on. Gaps become silence.
#pragma once

#include <deque>
#include <optional>
#include <tuple>

#include "common/audio/packet.h"
#include "sender/source/media/demuxer.h"

struct SwrContext;

namespace airpane::sender {

class AudioTrack {
 public:
  // Throws Failure if there is audio that this system cannot decode.
  explicit AudioTrack(const std::string& path);

  bool exists() const { return stream_ != nullptr; }
  // Nothing after the end.
  std::optional<audio::Block> next();

 private:
  bool decode_frame();
  void place(const AVFrame& frame);
  void resample(AVFrame& frame);

  InputFile input_;
  Demuxer demuxer_;
  AVStream* stream_ = nullptr;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVPacket> packet_ = av::own(av_packet_alloc());
  std::unique_ptr<SwrContext, void (*)(SwrContext*)> resampler_;
  std::tuple<int, int, int> resampled_kind_;  // format, rate and channels

  double origin_seconds_ = 0;          // the timestamp that the first sample stands for
  int64_t placed_ = 0;                 // samples so far, those that wait included
  int64_t gap_ = 0;                    // silence that comes before `samples_`; below 0, samples to skip
  std::deque<audio::Sample> samples_;  // at most one frame of the file's
  bool draining_ = false;
};

}  // namespace airpane::sender
