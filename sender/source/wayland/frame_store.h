#pragma once

#include <mutex>
#include <optional>

#include "sender/source/screen/screen.h"
#include "sender/source/wayland/buffer_reader.h"
#include "sender/source/wayland/video_stream.h"

namespace airpane::sender::wayland {

// Keeps the compositor's newest buffer, which inherits the damage of those that it replaced. Nothing
// is copied until grab(), and then only what is damaged.
class FrameStore final : public BufferSink {
 public:
  explicit FrameStore(std::optional<Rect> region) : region_(region) {}

  // On PipeWire's thread.
  bool accept(const spa_buffer& buffer, const StreamFormat& format) override;
  void let_go() override;

  // On the watching thread.
  // What has changed since the last call. Throws Failure if the region is not on the screen.
  ScreenChange take_change(Instant now);
  // When take_change() next has something to say without a new buffer.
  Instant next_recheck() const { return recheck_at_; }

  // On the taking thread.
  std::optional<Frame> grab();

 private:
  void note_picture(const spa_buffer& buffer, const BufferPicture& picture);
  void note_pointer(const spa_buffer& buffer);

  const std::optional<Rect> region_;
  Instant recheck_at_ = kNever;

  std::mutex mutex_;  // guards this group
  PointerReader pointer_reader_;
  ScreenChange change_ = ScreenChange::kNothing;
  uint64_t sequence_ = 0;
  bool missed_buffer_ = false;
  std::optional<BufferPicture> picture_;
  Rect shown_;  // of the picture
  DamageList noted_;
  Pointer pointer_;
  Duration period_{};

  Image canvas_;
  PointerOverlay overlay_;
  DamageList damage_;
};

}  // namespace airpane::sender::wayland
