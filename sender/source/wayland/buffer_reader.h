// Makes sense of a PipeWire video buffer. Every size in it is checked before use.
#pragma once

#include <spa/buffer/buffer.h>
#include <spa/param/video/raw.h>

#include <array>
#include <optional>
#include <span>

#include "common/base/bytes.h"
#include "common/base/image.h"
#include "common/base/time.h"
#include "sender/source/screen/pointer_overlay.h"

namespace airpane::sender::wayland {

struct PixelFormat {
  spa_video_format id;
  int bytes;
  int red, green, blue;  // places within a pixel; the fourth, if any, is alpha or unused
};

// From the cheapest to read.
inline constexpr std::array<PixelFormat, 8> kPixelFormats = {{{SPA_VIDEO_FORMAT_BGRx, 4, 2, 1, 0},
                                                              {SPA_VIDEO_FORMAT_BGRA, 4, 2, 1, 0},
                                                              {SPA_VIDEO_FORMAT_RGBx, 4, 0, 1, 2},
                                                              {SPA_VIDEO_FORMAT_RGBA, 4, 0, 1, 2},
                                                              {SPA_VIDEO_FORMAT_ARGB, 4, 1, 2, 3},
                                                              {SPA_VIDEO_FORMAT_ABGR, 4, 3, 2, 1},
                                                              {SPA_VIDEO_FORMAT_BGR, 3, 2, 1, 0},
                                                              {SPA_VIDEO_FORMAT_RGB, 3, 0, 1, 2}}};

// What the two ends of a stream have agreed on.
struct StreamFormat {
  spa_video_format pixels = SPA_VIDEO_FORMAT_UNKNOWN;
  Size size;
  Duration period{};
  uint64_t modifier = 0;  // how a DMA-BUF is tiled
};

// A buffer's pixels, where the processor can read them.
struct PixelRows {
  ByteView bytes;
  int stride = 0;  // in bytes; 0 if the rows are packed
  spa_video_format format = SPA_VIDEO_FORMAT_UNKNOWN;
};

// Null if the buffer has none.
template <typename Meta>
const Meta* find_meta(const spa_buffer& buffer, spa_meta_type type) {
  return static_cast<const Meta*>(spa_buffer_find_meta_data(&buffer, type, sizeof(Meta)));
}

// The upright picture in a buffer, whose memory it borrows.
struct BufferPicture {
  const uint8_t* top_left = nullptr;
  ptrdiff_t step_right = 0;  // in bytes
  ptrdiff_t step_down = 0;
  PixelFormat format{};
  Size size;
  Rect stored;  // where it lies in the buffer

  // Part of a row in bgr0: the buffer's own bytes if they have that form, or else `scratch`, filled.
  const uint8_t* row(int x, int y, std::span<Pixel> scratch) const;
};

// `transform` is one of wl_output's.
void undo_transform(uint32_t transform, BufferPicture& picture);
// False when only the pointer has moved, or the compositor could not draw.
bool holds_picture(const spa_buffer& buffer);
// Nothing if `rows` are too few or too short.
std::optional<BufferPicture> read_picture(const spa_buffer& buffer, const PixelRows& rows, Size size);

// Follows the pointer through a stream of buffers, which give its shape only when that changes.
class PointerReader {
 public:
  // In the buffer's coordinates. Hidden if the compositor draws it into the picture.
  Pointer read(const spa_buffer& buffer);

 private:
  std::shared_ptr<const PointerShape> shape_;
};

}  // namespace airpane::sender::wayland
