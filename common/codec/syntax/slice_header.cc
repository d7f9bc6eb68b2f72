#include "common/codec/syntax/slice_header.h"

#include <algorithm>

namespace airpane::codec {
namespace {

// The 64 bits after the NAL header byte, with zeros past the slice's end.
uint64_t header_word(ByteView slice) {
  uint64_t word = 0;
  for (size_t i = 1; i <= 8; ++i) word = word << 8 | (i < slice.size() ? slice[i] : 0);
  return word;
}

// A header fits one word, so it is read by shifting. Nonsense gives some value that is not negative.
struct WordReader {
  uint64_t word;

  int get(int length) {
    const uint64_t value = word >> (64 - length);
    word <<= length;
    return static_cast<int>(value);
  }
  int get_unsigned() {
    const int zeros = std::min(std::countl_zero(word), 17);
    word <<= zeros;
    return std::max(get(zeros + 1) - 1, 0);
  }
};

}  // namespace

std::optional<SliceHeader> parse_slice_header(ByteView slice) {
  if (slice.empty()) return std::nullopt;
  const uint64_t word = header_word(slice);
  WordReader in{word};
  SliceHeader header{.first_mb = in.get_unsigned()};
  const bool predicted = in.get_unsigned() == 0;
  header.film = in.get_unsigned() == parameter_set_id(true);
  header.number = in.get(kFrameNumBits);
  if (slice[0] == kNalIdrSlice) {
    header.number = in.get(3) & 1;
    in.get(2);
  } else {
    header.kind = predicted ? SliceKind::kPredicted : SliceKind::kIntra;
    in.get(predicted ? 3 : 1);
    if (predicted && header.film) in.get_unsigned();
  }
  const int delta = in.get_unsigned();
  header.qp = {kPictureQp.value + (delta % 2 == 1 ? (delta + 1) / 2 : -delta / 2)};
  if (header.qp < kLosslessQp || header.qp > (header.film ? kCoarsestFilmQp : kCoarsestQp))
    return std::nullopt;
  if (header.first_mb >= MbGrid::of(kLargestPicture).count()) return std::nullopt;

  // Writing the header again checks every field that was passed over.
  const BitString expected = slice_header_bits(header);
  const bool whole = static_cast<size_t>(slice_data_position(header)) <= 8 * slice.size();
  if (!whole || slice[0] != nal_header(header.kind) || word >> (64 - expected.length) != expected.value) {
    return std::nullopt;
  }
  return header;
}

void renumber_slice(ByteSpan slice, int number) {
  SliceHeader header = parse_slice_header(slice).value();
  const BitString before = slice_header_bits(header);
  header.number = number & (header.kind == SliceKind::kIdr ? 1 : (1 << kFrameNumBits) - 1);
  uint64_t changed = (before.value ^ slice_header_bits(header).value) << (64 - before.length);
  for (size_t i = 1; changed != 0; ++i, changed <<= 8) slice[i] ^= static_cast<uint8_t>(changed >> 56);
}

}  // namespace airpane::codec
