// Annex B keeps the byte runs 00 00 00, 00 00 01 and 00 00 02 out of a NAL unit by inserting 03.
#pragma once

#include "common/base/bytes.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

inline constexpr uint8_t kEscapeByte = 3;

// Returns where the first two zeros followed by a byte up to kEscapeByte start, or the size.
using FindMarker = size_t (*)(ByteView bytes);
size_t plain_find_marker(ByteView bytes);
FindMarker marker_finder_for(SimdTarget target);

// Appends a three-byte start code and the escaped unit, whose last byte must not be zero.
void append_nal(ByteView nal, FindMarker find_marker, Bytes& stream);

}  // namespace airpane::codec
