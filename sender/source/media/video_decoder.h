#pragma once

#include "sender/source/media/demuxer.h"
#include "sender/source/media/timeline.h"

namespace airpane::sender {

// A stream's pictures as they are stored. It steps over damaged packets.
class VideoDecoder {
 public:
  explicit VideoDecoder(std::unique_ptr<Demuxer> demuxer);

  Duration period() const { return timeline_.period(); }
  // Nothing at the end. A picture carries its own pixel aspect, display matrix and ICC profile, and its
  // pts counts microseconds from the first picture.
  av::Owned<AVFrame> next();
  // After the input was rewound.
  void restart();

 private:
  void feed();
  void describe(AVFrame& frame);
  void note_damage(int error);

  std::unique_ptr<Demuxer> demuxer_;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVPacket> packet_;
  Timeline timeline_;
  bool draining_ = false;
  bool warned_ = false;
  int64_t pictures_ = 0;
};

}  // namespace airpane::sender
