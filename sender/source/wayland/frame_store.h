#pragma once

#include <mutex>
#include <optional>
#include <vector>

#include "sender/source/screen/screen.h"
#include "sender/source/wayland/buffer_reader.h"

namespace airpane::sender::wayland {

// A pixel of the monitor, or of whatever else the compositor shares.
struct SharedPixel {
  int x = 0;
  int y = 0;
  Size whole;
};

// Keeps a copy of the compositor's newest picture, so that its buffer can go back at once. What has
// changed is found by comparing: compositors report wrong damage for scaled and offset monitors, and a
// buffer that is lost takes its damage with it.
class FrameStore {
 public:
  explicit FrameStore(std::optional<Rect> region) : region_(region) {}

  // On PipeWire's thread.
  void put_picture(const BufferPicture& picture, Duration period);
  void put_pointer(const spa_buffer& buffer);

  // On the watching thread: what has changed since the last call. Throws Failure if the region is not
  // on the screen.
  ScreenChange take_change();
  // Nothing before the first picture.
  std::optional<SharedPixel> locate(input::Position position) const;

  // On the taking thread.
  std::optional<Frame> grab();

 private:
  Rect copy_changes(const BufferPicture& picture, int y);

  const std::optional<Rect> region_;

  mutable std::mutex mutex_;  // guards this group
  ScreenChange change_ = ScreenChange::kNothing;
  Size shared_size_;
  Rect shown_;   // the part of the upright picture that is wanted
  Rect stored_;  // where the picture lay in its buffer
  Image newest_;
  std::vector<Pixel> scratch_row_;
  DamageList noted_;
  Duration period_{};
  PointerReader pointer_reader_;
  Pointer pointer_;  // in the buffer's coordinates

  Image canvas_;
  PointerOverlay overlay_;
  DamageList damage_;
};

}  // namespace airpane::sender::wayland
