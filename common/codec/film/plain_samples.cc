// The plain kernels that convert, predict and compare samples.
#include <cstdlib>

#include "common/codec/film/kernels.h"

namespace airpane::codec::film {
namespace {

using colour::kFraction;
using colour::times;
using colour::to_byte;

void plain_from_pixels(const Pixel* from, ptrdiff_t stride, int count, MbBytes* to) {
  for (int y = 0; y < kMbSize; y += 2) {
    for (int x = 0; x < count * kMbSize; x += 2) {
      MbBytes& mb = to[x / kMbSize];
      const int across = x % kMbSize;
      int blue_less_luma = 0, red_less_luma = 0;
      for (int i = 0; i < 4; ++i) {
        const Pixel pixel = from[(y + i / 2) * stride + x + i % 2];
        const int green = static_cast<int>(pixel >> 8 & 255);
        const int red = (static_cast<int>(pixel >> 16 & 255) - green) * (1 << kFraction);
        const int blue = (static_cast<int>(pixel & 255) - green) * (1 << kFraction);
        const int luma = times(red, colour::kRedInLuma) + times(blue, colour::kBlueInLuma);
        mb.luma[(y + i / 2) * kMbSize + across + i % 2] = to_byte((green << kFraction) + luma, kFraction);
        blue_less_luma += blue - luma;
        red_less_luma += red - luma;
      }
      const auto chroma = [](int sum) { return to_byte(sum + (128 << (kFraction + 2)), kFraction + 2); };
      mb.chroma[y / 2 * kMbSize + across] = chroma(times(blue_less_luma, colour::kCbPerBlue));
      mb.chroma[y / 2 * kMbSize + across + 1] = chroma(times(red_less_luma, colour::kCrPerRed));
    }
  }
}

void plain_to_pixels(ConstArea from, int width, Pixel* to, ptrdiff_t stride) {
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < width; ++x) {
      const uint8_t* chroma = from.chroma + y / 2 * from.stride + x / 2 * 2;
      to[y * stride + x] = colour::pixel_of(from.luma[y * from.stride + x], chroma[0], chroma[1]);
    }
  }
}

template <typename Number>
int six_tap_sum(const Number* at, ptrdiff_t step) {
  return at[-2 * step] + at[3 * step] - 5 * (at[-step] + at[2 * step]) + 20 * (at[0] + at[step]);
}

// `x` and `y` count half samples from `from`, and are at most 2.
int half_sample(const uint8_t* from, ptrdiff_t stride, int x, int y) {
  from += y / 2 * stride + x / 2;
  if (x != 1 && y != 1) return *from;
  if (x != y) return to_byte(six_tap_sum(from, x == 1 ? 1 : stride), 5);
  int across[kTapsBefore + 1 + kTapsAfter];
  for (int i = 0; i < std::ssize(across); ++i) across[i] = six_tap_sum(from + (i - kTapsBefore) * stride, 1);
  return to_byte(six_tap_sum(across + kTapsBefore, 1), 10);
}

// A quarter sample is the mean of the two nearest whole or half samples; on a diagonal, of the two that
// are half samples in one direction only.
void plain_interpolate_luma(const uint8_t* from, ptrdiff_t stride, int x, int y, uint8_t* to,
                            ptrdiff_t to_stride) {
  const bool diagonal = (x & y & 1) != 0;
  for (int i = 0; i < kMbSize * kMbSize; ++i) {
    const uint8_t* at = from + i / kMbSize * stride + i % kMbSize;
    const int sum =
        diagonal ? half_sample(at, stride, 1, y - 1) + half_sample(at, stride, x - 1, 1)
                 : half_sample(at, stride, x / 2, y / 2) + half_sample(at, stride, (x + 1) / 2, (y + 1) / 2);
    to[i / kMbSize * to_stride + i % kMbSize] = to_byte(sum, 1);
  }
}

void plain_interpolate_chroma(const uint8_t* from, ptrdiff_t stride, int x, int y, uint8_t* to,
                              ptrdiff_t to_stride) {
  const auto across = [x](const uint8_t* at) { return (8 - x) * at[0] + x * at[2]; };
  for (int i = 0; i < kChromaRows * kMbSize; ++i) {
    const uint8_t* at = from + i / kMbSize * stride + i % kMbSize;
    to[i / kMbSize * to_stride + i % kMbSize] = to_byte((8 - y) * across(at) + y * across(at + stride), 6);
  }
}

void plain_predict_intra(const IntraTaps& taps, LumaMode mode, uint8_t* to) {
  for (int i = 0; i < kBlockSize * kBlockSize; ++i)
    to[i] = taps.at[intra_tap(mode, i % kBlockSize, i / kBlockSize)];
}

int plain_packed_sad(const uint8_t* a, const uint8_t* b, int count) {
  int sum = 0;
  for (int i = 0; i < count; ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

int plain_rough_sad(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride) {
  int sum = 0;
  for (int y = 0; y < kMbSize; y += 2)
    sum += 2 * plain_packed_sad(packed + y * kMbSize, other + y * stride, kMbSize);
  return sum;
}

std::array<int, 4> plain_rough_sads_around(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride) {
  return {plain_rough_sad(packed, other - 1, stride), plain_rough_sad(packed, other + 1, stride),
          plain_rough_sad(packed, other - stride, stride), plain_rough_sad(packed, other + stride, stride)};
}

int plain_packed_ssd(const uint8_t* a, const uint8_t* b, int count) {
  int sum = 0;
  for (int i = 0; i < count; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

PredictionError plain_prediction_error(const uint8_t* source, const uint8_t* prediction) {
  int squared = 0, coarse = 0, sums[4][4] = {};
  for (int i = 0; i < kMbSize * kMbSize; ++i) {
    const int error = source[i] - prediction[i];
    squared += error * error;
    sums[i / kMbSize / 4][i % kMbSize / 4] += error;
  }
  for (const auto& row : sums) {
    for (const int sum : row) coarse += sum * sum;
  }
  return {squared, coarse / 16};
}

Gradients plain_gradients(const uint8_t* source, const uint8_t* prediction) {
  Gradients sums;
  for (int row = 1; row < kMbSize - 1; ++row) {
    for (int i = row * kMbSize + 1; i < (row + 1) * kMbSize - 1; ++i) {
      const int x = source[i + 1] - source[i - 1], y = source[i + kMbSize] - source[i - kMbSize];
      const int error = source[i] - prediction[i];
      sums = {sums.xx + x * x, sums.xy + x * y, sums.yy + y * y, sums.x_error + x * error,
              sums.y_error + y * error};
    }
  }
  return sums;
}

}  // namespace

void use_plain_sample_kernels(FilmKernels& kernels) {
  kernels.from_pixels = plain_from_pixels;
  kernels.to_pixels = plain_to_pixels;
  kernels.interpolate_luma = plain_interpolate_luma;
  kernels.interpolate_chroma = plain_interpolate_chroma;
  kernels.predict_intra = plain_predict_intra;
  kernels.rough_sad = plain_rough_sad;
  kernels.rough_sads_around = plain_rough_sads_around;
  kernels.packed_sad = plain_packed_sad;
  kernels.packed_ssd = plain_packed_ssd;
  kernels.prediction_error = plain_prediction_error;
  kernels.gradients = plain_gradients;
}

}  // namespace airpane::codec::film
