#include "sender/source/wayland/buffer_reader.h"

#include <cstring>
#include <span>
#include <utility>

namespace airpane::sender::wayland {
namespace {

const PixelFormat* find_format(uint32_t id) {
  const auto* found = std::ranges::find(kPixelFormats, id, &PixelFormat::id);
  return found != kPixelFormats.end() ? found : nullptr;
}

int bounded(int64_t value) { return static_cast<int>(std::clamp<int64_t>(value, INT16_MIN, INT16_MAX)); }

Rect rect_of(const spa_region& region) {
  return {bounded(region.position.x), bounded(region.position.y), bounded(region.size.width),
          bounded(region.size.height)};
}

// Whether such rows lie within `available` bytes.
bool rows_fit(Size size, const PixelFormat& format, int64_t stride, int64_t available) {
  const int64_t row_bytes = int64_t{size.width} * format.bytes;
  return size.width > 0 && size.height > 0 && stride >= row_bytes &&
         stride * (size.height - 1) + row_bytes <= available;
}

Pixel colour_at(const uint8_t* bytes, const PixelFormat& format) {
  return Pixel{bytes[format.red]} << 16 | Pixel{bytes[format.green]} << 8 | bytes[format.blue];
}

// `bytes` starts at the bitmap's header. Null if the pointer is invisible.
std::shared_ptr<const PointerShape> read_shape(std::span<const uint8_t> bytes, const spa_meta_bitmap& bitmap,
                                               spa_point hot) {
  const PixelFormat* format = find_format(bitmap.format);
  const Size size{bounded(bitmap.size.width), bounded(bitmap.size.height)};
  if (format == nullptr || format->bytes != 4 || bitmap.offset == 0 ||
      !rows_fit(size, *format, bitmap.stride, std::ssize(bytes) - int64_t{bitmap.offset})) {
    return nullptr;
  }
  const int alpha = 0 + 1 + 2 + 3 - format->red - format->green - format->blue;
  PointerShape shape{Image(size), bounded(hot.x), bounded(hot.y)};
  for (int y = 0; y < size.height; ++y) {
    const uint8_t* from = bytes.data() + bitmap.offset + ptrdiff_t{y} * bitmap.stride;
    for (int x = 0; x < size.width; ++x, from += 4) {
      shape.image.mutable_view().row(y)[x] = Pixel{from[alpha]} << 24 | colour_at(from, *format);
    }
  }
  return std::make_shared<const PointerShape>(std::move(shape));
}

}  // namespace

// The compositor mirrored the picture, if at all, and then turned it anticlockwise.
void undo_transform(uint32_t transform, BufferPicture& picture) {
  for (uint32_t turn = 0; turn < transform % 4; ++turn) {
    picture.top_left += (picture.size.height - 1) * picture.step_down;
    picture.step_down = std::exchange(picture.step_right, -picture.step_down);
    std::swap(picture.size.width, picture.size.height);
  }
  if (transform >= SPA_META_TRANSFORMATION_Flipped) {
    picture.top_left += (picture.size.width - 1) * picture.step_right;
    picture.step_right = -picture.step_right;
  }
}

const uint8_t* BufferPicture::row(int x, int y, std::span<Pixel> scratch) const {
  const uint8_t* from = top_left + y * step_down + x * step_right;
  if (step_right == sizeof(Pixel) && format.blue == 0 && format.red == 2) return from;
  for (ptrdiff_t i = 0; i < std::ssize(scratch); ++i) scratch[i] = colour_at(from + i * step_right, format);
  return reinterpret_cast<const uint8_t*>(scratch.data());
}

bool holds_picture(const spa_buffer& buffer) {
  const auto* header = find_meta<spa_meta_header>(buffer, SPA_META_Header);
  if (buffer.n_datas == 0 || (header != nullptr && (header->flags & SPA_META_HEADER_FLAG_CORRUPTED) != 0)) {
    return false;
  }
  const spa_chunk& chunk = *buffer.datas[0].chunk;
  return chunk.size != 0 && (chunk.flags & SPA_CHUNK_FLAG_CORRUPTED) == 0;
}

std::optional<BufferPicture> read_picture(const spa_buffer& buffer, const PixelRows& rows, Size size) {
  const PixelFormat* format = find_format(rows.format);
  if (format == nullptr) return std::nullopt;
  const int stride = rows.stride != 0 ? rows.stride : size.width * format->bytes;
  if (!rows_fit(size, *format, stride, std::ssize(rows.bytes))) return std::nullopt;
  Rect stored = Rect::of(size);
  if (const auto* crop = find_meta<spa_meta_region>(buffer, SPA_META_VideoCrop)) {
    if (const Rect inside = intersection(stored, rect_of(crop->region)); !inside.empty()) stored = inside;
  }
  BufferPicture picture{
      .top_left = rows.bytes.data() + ptrdiff_t{stored.y} * stride + stored.x * format->bytes,
      .step_right = format->bytes,
      .step_down = stride,
      .format = *format,
      .size = stored.size(),
      .stored = stored};
  if (const auto* turned = find_meta<spa_meta_videotransform>(buffer, SPA_META_VideoTransform)) {
    undo_transform(turned->transform, picture);
  }
  return picture;
}

Pointer PointerReader::read(const spa_buffer& buffer) {
  const auto* shared = find_meta<spa_meta_cursor>(buffer, SPA_META_Cursor);
  if (shared == nullptr || !spa_meta_cursor_is_valid(shared)) return {};
  const spa_meta_cursor cursor = *shared;
  const std::span bytes(reinterpret_cast<const uint8_t*>(shared),
                        spa_buffer_find_meta(&buffer, SPA_META_Cursor)->size);
  if (cursor.bitmap_offset != 0 && size_t{cursor.bitmap_offset} + sizeof(spa_meta_bitmap) <= bytes.size()) {
    spa_meta_bitmap bitmap{};
    std::memcpy(&bitmap, bytes.data() + cursor.bitmap_offset, sizeof(bitmap));
    shape_ = read_shape(bytes.subspan(cursor.bitmap_offset), bitmap, cursor.hotspot);
  }
  return {shape_, bounded(cursor.position.x), bounded(cursor.position.y)};
}

}  // namespace airpane::sender::wayland
