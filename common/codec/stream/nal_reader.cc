#include "common/codec/stream/nal_reader.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "common/base/errors.h"

namespace airpane::codec {
namespace {

constexpr size_t kReadSize = size_t{128} << 10;
constexpr size_t kLongestUnit = size_t{16} << 20;

}  // namespace

ReadBytes read_from(ByteView stream, size_t bytes_per_read) {
  return [stream, bytes_per_read](ByteSpan buffer) mutable {
    const size_t count = std::min({stream.size(), buffer.size(), bytes_per_read});
    std::copy_n(stream.begin(), count, buffer.begin());
    stream = stream.subspan(count);
    return count;
  };
}

NalReader::NalReader(ReadBytes read) : read_(std::move(read)), buffer_(kReadSize) {}

std::optional<NalReader::Place> NalReader::next() {
  if (!pass_start_code()) return std::nullopt;
  Place unit{position_, 0};
  while (unit.size <= kLongestUnit) {
    const ByteView rest = unread();
    const size_t marker = find_marker_(rest);
    if (marker == rest.size()) {
      // A marker may start in the last two bytes.
      keep(rest.size() - std::min<size_t>(rest.size(), 2), unit);
      if (read_more()) continue;
      keep(unread().size(), unit);
      while (unit.size > 0 && bytes(unit).back() == 0) --unit.size;
      return unit;
    }
    const bool escape = rest[marker + 2] == kEscapeByte;
    keep(marker + (escape ? 2 : 0), unit);
    if (!escape) return unit;
    ++position_;
  }
  throw Failure("the unit at byte {} does not end", unit.offset);
}

// Moves the next bytes to the end of `unit`, which escapes have left behind the reading position.
void NalReader::keep(size_t count, Place& unit) {
  const size_t gap = position_ - (unit.offset + unit.size);
  if (gap != 0) std::memmove(unread().data() - gap, unread().data(), count);
  unit.size += count;
  position_ += count;
}

bool NalReader::pass_start_code() {
  for (size_t zeros = 0; position_ < end_ || read_more(); ++zeros) {
    const uint8_t byte = unread().front();
    ++position_;
    if (byte == 1 && zeros >= 2) return true;
    if (byte != 0) throw Failure("no start code at byte {}, so it is not a raw H.264 stream", position_ - 1);
  }
  return false;
}

bool NalReader::read_more() {
  if (released_ > buffer_offset_) {
    std::memmove(buffer_.data(), buffer_.data() + (released_ - buffer_offset_), end_ - released_);
    buffer_offset_ = released_;
  }
  const size_t held = end_ - buffer_offset_;
  if (buffer_.size() < held + kReadSize) buffer_.resize(held + kReadSize);
  const size_t count = read_({buffer_.data() + held, kReadSize});
  end_ += count;
  return count != 0;
}

}  // namespace airpane::codec
