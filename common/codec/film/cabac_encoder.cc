#include "common/codec/film/cabac_encoder.h"

namespace airpane::codec::film {

void CarryBuffer::push(uint64_t word) {
  const auto bits = static_cast<uint32_t>(word);
  if (bits != UINT32_MAX || held == 0) {
    release(static_cast<uint32_t>(word >> 32));
    oldest = bits;
  }
  ++held;
}

void CarryBuffer::release(uint32_t carry) {
  for (uint32_t word = oldest + carry; held > 0; --held, word = UINT32_MAX + carry) {
    uint8_t* to = start + stored;
    for (int byte = 0; byte < 4; ++byte) to[byte] = static_cast<uint8_t>(word >> (24 - 8 * byte));
    stored += 4;
  }
}

void CabacEncoder::terminate() {
  const auto bytes = static_cast<size_t>((bits() + 7) / 8);
  low_ = ((low_ + range_ - 2) | 1) << kLowBits;
  count(kLowBits);
  low_ <<= -surplus_;
  count(-surplus_);
  out_->release(0);
  out_->stored = bytes;
  *this = CabacEncoder(*out_);
}

}  // namespace airpane::codec::film
