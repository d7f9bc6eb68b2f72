// The one layout of a slice header that each format's parameter sets allow.
#pragma once

#include <optional>

#include "common/codec/format.h"
#include "common/codec/syntax/bit_writer.h"

namespace airpane::codec {

// A NAL unit's first byte. Every picture is a reference picture.
inline constexpr uint8_t kNalSlice = 0x61;
inline constexpr uint8_t kNalIdrSlice = 0x65;
inline constexpr uint8_t kNalSps = 0x67;
inline constexpr uint8_t kNalPps = 0x68;

inline constexpr int kFrameNumBits = 4;
// What slice_qp_delta counts from.
inline constexpr Qp kPictureQp{22};

// Each format has its own pic_parameter_set_id, so a slice says how to read it.
constexpr int parameter_set_id(bool film) { return film ? 1 : 0; }

enum class SliceKind : uint8_t {
  kIdr,        // an I slice; the only kind in an IDR picture
  kIntra,      // an I slice of a later picture: no skip runs, and shorter MB types
  kPredicted,  // a P slice
};

struct SliceHeader {
  SliceKind kind = SliceKind::kIdr;
  int first_mb = 0;
  Qp qp;
  // frame_num, or in an IDR picture 0 or 1, which tells it from an IDR picture just before.
  // It does not change the header's length.
  int number = 0;
  bool film = false;

  constexpr bool operator==(const SliceHeader&) const = default;
};

// All that lies between the NAL header byte and the first MB: at most 64 bits.
constexpr BitString slice_header_bits(const SliceHeader& header) {
  constexpr BitString kCabacInitIdc = unsigned_golomb(0);
  constexpr BitString kNoDeblocking = unsigned_golomb(1);
  const bool predicted = header.kind == SliceKind::kPredicted;
  BitString bits = unsigned_golomb(header.first_mb) + unsigned_golomb(predicted ? 0 : 2) +
                   unsigned_golomb(parameter_set_id(header.film));
  // The zero flags ask for the default reference list and the default reference marking.
  if (header.kind == SliceKind::kIdr) {
    bits = bits + BitString{0, kFrameNumBits} + unsigned_golomb(1 + header.number) + BitString{0, 2};
  } else {
    const BitString frame_num{static_cast<uint64_t>(header.number), kFrameNumBits};
    bits = bits + frame_num + BitString{0, predicted ? 3 : 1};
  }
  const BitString qp_delta = signed_golomb(header.qp.value - kPictureQp.value);
  if (!header.film) return bits + qp_delta + kNoDeblocking;
  bits = (predicted ? bits + kCabacInitIdc : bits) + qp_delta;
  const int ones = -bits.length & 7;  // CABAC starts on a byte
  return bits + BitString{(uint64_t{1} << ones) - 1, ones};
}

constexpr uint8_t nal_header(SliceKind kind) { return kind == SliceKind::kIdr ? kNalIdrSlice : kNalSlice; }

// Where slice_data() starts, in bits from the start of the NAL header byte.
constexpr int slice_data_position(const SliceHeader& header) { return 8 + slice_header_bits(header).length; }

// Nothing if the slice is cut short or has another layout. The caller checks first_mb against its grid.
std::optional<SliceHeader> parse_slice_header(ByteView slice);

// Sets SliceHeader::number in place, modulo its range. The header must parse.
void renumber_slice(ByteSpan slice, int number);

}  // namespace airpane::codec
