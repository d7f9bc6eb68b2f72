// Full-range BT.601 in fixed point, with the roundings that 16-bit vector lanes can share.
#pragma once

#include <algorithm>
#include <cstdint>

#include "common/base/image.h"

namespace airpane::codec::film::colour {

// In 15-bit fractions. The two over 1 are stated less 1.
inline constexpr int16_t kRedInLuma = 9798, kBlueInLuma = 3736;
inline constexpr int16_t kCbPerBlue = 18492, kCrPerRed = 23372;
inline constexpr int16_t kRedPerCr = 13173, kBluePerCb = 25297, kGreenPerCb = -11277, kGreenPerCr = -23401;
// Bits below the point, while a sum is formed.
inline constexpr int kFraction = 5;

constexpr int times(int value, int fraction) { return (value * fraction + (1 << 14)) >> 15; }

constexpr uint8_t to_byte(int value, int fraction_bits = 0) {
  return static_cast<uint8_t>(std::clamp((value + (1 << fraction_bits >> 1)) >> fraction_bits, 0, 255));
}

constexpr Pixel pixel_of(int luma, int cb_sample, int cr_sample) {
  const int cb = cb_sample - 128, cr = cr_sample - 128;
  const int green = times(cb * (1 << kFraction), kGreenPerCb) + times(cr * (1 << kFraction), kGreenPerCr);
  return Pixel{to_byte(luma + cr + times(cr, kRedPerCr))} << 16 |
         Pixel{to_byte((luma << kFraction) + green, kFraction)} << 8 |
         to_byte(luma + cb + times(cb, kBluePerCb));
}

}  // namespace airpane::codec::film::colour
