#pragma once

#include <map>
#include <memory>
#include <vector>

#include "sender/source/wayland/buffer_reader.h"

namespace airpane::sender::wayland {

// The buffers that a stream shares with the compositor.
//
// PipeWire loses a buffer at a stream's start, and whenever the next one comes before our thread has run.
// On a screen that then stays still, nothing replaces it. But its pixels and its time stamp are in shared
// memory all the same, and that is where this class finds it.
class BufferPool {
 public:
  // Maps it, as PipeWire's own mapping is unreadable if the compositor forgot to mark it readable.
  void add(const spa_buffer& buffer);
  void remove(const spa_buffer& buffer) { mappings_.erase(&buffer); }
  // Empty for a DMA-BUF, and for memory that cannot be mapped.
  PixelRows rows_of(const spa_buffer& buffer, spa_video_format format) const;

  void note_delivered(const spa_buffer& buffer);
  // Just before it goes back.
  void note_returning(const spa_buffer& buffer);
  // GNOME and KDE take buffers in turn, and drop a frame whose buffer we still have. This says that they had
  // come round to such a one, and that there has been no picture since.
  bool may_have_dropped() const { return lapped_at_ >= newest_picture_; }
  // Call it at long intervals: what was stamped by the time of one call is finished by the next.
  void note_time_passing();
  // A finished picture that is newer than all that were delivered, once; or null.
  const spa_buffer* take_missed();
  // Finished buffers that were not delivered, once and in order, for what they say of the pointer. With
  // `delivered`, only those that came before it.
  std::vector<const spa_buffer*> take_missed_pointers(const spa_buffer* delivered = nullptr);

 private:
  struct Unmap {
    size_t bytes;
    void operator()(uint8_t* start) const;
  };

  std::map<const spa_buffer*, std::unique_ptr<uint8_t, Unmap>> mappings_;
  // The compositor's time stamps.
  int64_t newest_picture_ = 0;
  int64_t newest_pointer_ = 0;
  int64_t newest_finished_ = 0;
  int64_t newest_begun_ = 0;
  int64_t lapped_at_ = -1;
};

}  // namespace airpane::sender::wayland
