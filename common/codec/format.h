// The terms that the encoder, the decoder and their callers share. The stream: docs/codec.md.
#pragma once

#include <compare>

#include "common/base/bytes.h"
#include "common/base/geometry.h"

namespace airpane::codec {

inline constexpr int kMbSize = 16;

// The standard's QP'. 0 is transform bypass, which is exact in RGB.
struct Qp {
  int value = 0;

  constexpr bool lossless() const { return value == 0; }
  constexpr auto operator<=>(const Qp&) const = default;
};
inline constexpr Qp kLosslessQp{0};
inline constexpr Qp kCoarsestQp{57};
// The film format's quantisers have the same steps. Finer ones would gain nothing over 8-bit 4:2:0 itself.
inline constexpr Qp kFinestFilmQp{12};
inline constexpr Qp kCoarsestFilmQp{51};

// Macroblocks (MBs) in raster order.
struct MbRange {
  int first = 0;
  int count = 0;

  constexpr int end() const { return first + count; }
  constexpr bool operator==(const MbRange&) const = default;
};

struct MbGrid {
  int columns = 0;
  int rows = 0;

  static constexpr MbGrid of(Size size) {
    return {(size.width + kMbSize - 1) / kMbSize, (size.height + kMbSize - 1) / kMbSize};
  }
  constexpr int count() const { return columns * rows; }
  constexpr MbRange row(int index) const { return {index * columns, columns}; }
};

// 4:2:0 can be cropped only by pairs of pixels.
constexpr bool suits_film(Size size) { return size.width % 2 == 0 && size.height % 2 == 0; }

// What stays fixed from one IDR picture to the next.
struct StreamFormat {
  Size size;
  bool motion = false;  // slices may hold inter MBs, so both ends keep a reference picture
  bool film = false;    // 8-bit 4:2:0 with CABAC and deblocking, never exact. It has motion, and an even size

  constexpr bool operator==(const StreamFormat&) const = default;
};

// One slice: a NAL header byte and the RBSP, with no start code and no emulation prevention. Its frame_num
// is not used: StreamWriter numbers the pictures that it is given. Only a film slice may span MB rows.
struct Slice {
  MbRange mbs;  // skipped MBs between coded ones included
  ByteView bytes;
};

// What one packet has room for.
inline constexpr size_t kMaxSliceBytes = 1176;

}  // namespace airpane::codec
