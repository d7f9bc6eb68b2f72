// The jitter buffer of --smooth: holds copies of pictures, so that they come out at their source's pace.
//   network thread -> hold() ... release() -> the window or the files
//
// It reads no clock. When it is full, its oldest picture is due at once, and the caller must wait for room.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "common/base/units.h"
#include "receiver/sink/damage.h"
#include "receiver/sink/picture_sink.h"
#include "receiver/sink/smooth_delay.h"

namespace airpane::receiver {

// Any thread may call any method, but only one at a time hold(), and only one at a time release().
class SmoothBuffer {
 public:
  // Eight pictures of 3840x2160, which last 130 ms at 60 Hz.
  static constexpr DataSize kUsualLimit = DataSize::bytes(256 << 20);

  explicit SmoothBuffer(DataSize limit = kUsualLimit) : limit_(limit) {}

  // While it is off, all that it still holds is due.
  void set_enabled(bool enabled);
  // It must see every picture. False if this one is to be presented at once, as it is off and empty.
  bool hold(const DecodedPicture& picture);
  bool has_room() const;
  // From capture until due. Zero while it is off.
  Duration delay() const;

  // kNever if it is empty.
  Instant next_due() const;
  // Hands over, in order, the pictures up to the last that is due. With kNever, that is all of them.
  void release(Instant now, const std::function<void(const DecodedPicture&)>& present);

 private:
  // A whole picture, which is brought up to date by copying only what changed since its last use.
  struct Slot {
    PictureInfo info;
    Image pixels;
    Damage outdated;  // only hold() touches this
    std::vector<Rect> changed;
    Bytes stream;
    std::vector<BlockCode> blocks;
    Instant due;
  };

  static void fill(Slot& slot, const DecodedPicture& picture);
  std::unique_ptr<Slot> claim_slot(const DecodedPicture& picture);
  bool full() const;
  Instant first_due() const;

  const DataSize limit_;
  mutable std::mutex mutex_;  // never held while pixels are copied
  bool enabled_ = false;
  SmoothDelay delay_;
  std::deque<std::unique_ptr<Slot>> held_;  // the first stays until it has been presented
  std::vector<std::unique_ptr<Slot>> spare_;
};

}  // namespace airpane::receiver
