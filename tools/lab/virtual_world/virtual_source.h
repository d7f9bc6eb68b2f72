#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "sender/source/clip.h"
#include "sender/source/frame_source.h"

namespace airpane::lab {

// Plays a clip in virtual time, and keeps the frames that were taken, to judge the receiver by.
class VirtualSource : public sender::FrameSource {
 public:
  // `unpaced`: each frame waits until it is taken.
  VirtualSource(sender::Clip& clip, const Instant& now, bool unpaced)
      : clip_(clip), now_(now), unpaced_(unpaced) {}

  void start(std::function<void()> wake) override;
  bool ready() const override { return waiting_.has_value(); }
  std::optional<sender::Frame> take() override;
  bool finished() const override { return origin_ && !upcoming_ && !waiting_; }

  // Lets in the frames that are due.
  void advance();
  Instant next_due() const;

  // Called with each frame as it comes due, whether it will be taken or not.
  std::function<void(int64_t index, Instant captured)> on_frame;
  // A frame that was taken, if it has not been forgotten.
  const Image* taken(int64_t index) const;
  void forget_before(int64_t index);

 private:
  struct Held {
    int64_t index;
    Instant captured;
    Duration period;
    Image image;
    Rect damage;  // since the last frame that was taken
  };

  sender::Clip& clip_;
  const Instant& now_;
  bool unpaced_;
  std::optional<Instant> origin_;
  std::optional<sender::ClipFrame> upcoming_;
  int64_t next_index_ = 0;
  std::optional<Held> waiting_;
  std::deque<Held> taken_;  // when full, the oldest goes, and is not judged
  Image spare_;
};

}  // namespace airpane::lab
