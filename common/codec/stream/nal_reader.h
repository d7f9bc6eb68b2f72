// Cuts an Annex B byte stream into NAL units, and removes their escapes in place.
#pragma once

#include <functional>
#include <optional>

#include "common/codec/stream/start_codes.h"

namespace airpane::codec {

// Fills the start of a buffer and returns how many bytes it gave. 0 ends the stream.
using ReadBytes = std::function<size_t(ByteSpan)>;

// Reads from memory, which must outlive the result.
ReadBytes read_from(ByteView stream, size_t bytes_per_read = SIZE_MAX);

class NalReader {
 public:
  // Where a unit lies in the stream, once unescaped.
  struct Place {
    size_t offset = 0;
    size_t size = 0;
  };

  explicit NalReader(ReadBytes read);

  // Nothing at the end. Throws Failure if this is not Annex B, or a unit is far too long to be ours.
  std::optional<Place> next();
  // Valid until the next call of next().
  ByteView bytes(Place place) const { return {buffer_.data() + (place.offset - buffer_offset_), place.size}; }
  // The units before this offset are no longer needed.
  void release_before(size_t offset) { released_ = offset; }

 private:
  ByteSpan unread() { return {buffer_.data() + (position_ - buffer_offset_), end_ - position_}; }
  bool read_more();
  bool pass_start_code();
  void keep(size_t count, Place& unit);

  ReadBytes read_;
  FindMarker find_marker_ = marker_finder_for(best_simd_target());
  Bytes buffer_;
  // Offsets in the stream, in rising order.
  size_t buffer_offset_ = 0;
  size_t released_ = 0;
  size_t position_ = 0;
  size_t end_ = 0;
};

}  // namespace airpane::codec
