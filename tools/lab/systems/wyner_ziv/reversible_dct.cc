#include "tools/lab/systems/wyner_ziv/reversible_dct.h"

#include <cmath>
#include <numbers>

namespace airpane::lab {
namespace {

constexpr int kBlockSide = 4;
using SmallBlock = std::array<int, kBands>;

// -tan(angle / 2) and sin(angle), with 14 bits after the point.
struct Shears {
  int outer;
  int inner;
};
constexpr int kShearBits = 14;
constexpr Shears kEighthTurn{-6786, 11585};
constexpr Shears kSixteenthTurn{-3259, 6270};

int sheared(int value, int factor) { return (value * factor + (1 << (kShearBits - 1))) >> kShearBits; }

// The shears read the same backwards, so a sign of -1 undoes it.
void rotate(int& a, int& b, Shears shears, int sign) {
  a += sign * sheared(b, shears.outer);
  b += sign * sheared(a, shears.inner);
  a += sign * sheared(b, shears.outer);
}

void forward_four(int* x, int stride) {
  int a = x[0], b = x[stride], c = x[2 * stride], d = x[3 * stride];
  rotate(a, d, kEighthTurn, 1);  // a and b become differences, d and c sums
  rotate(b, c, kEighthTurn, 1);
  rotate(d, c, kEighthTurn, 1);
  rotate(b, a, kSixteenthTurn, 1);
  x[0] = c, x[stride] = a, x[2 * stride] = d, x[3 * stride] = -b;
}

void inverse_four(int* x, int stride) {
  int c = x[0], a = x[stride], d = x[2 * stride], b = -x[3 * stride];
  rotate(b, a, kSixteenthTurn, -1);
  rotate(d, c, kEighthTurn, -1);
  rotate(b, c, kEighthTurn, -1);
  rotate(a, d, kEighthTurn, -1);
  x[0] = a, x[stride] = b, x[2 * stride] = c, x[3 * stride] = d;
}

int blocks_along(int samples) { return (samples + kBlockSide - 1) / kBlockSide; }

// Of a block's first sample, with no size.
Rect corner_of(int block, Size size) {
  const int columns = blocks_along(size.width);
  return {block % columns * kBlockSide, block / columns * kBlockSide};
}

SmallBlock block_of(const SamplePlane& plane, int block) {
  const Rect corner = corner_of(block, plane.size);
  SmallBlock samples;
  for (int i = 0; i < kBands; ++i)
    samples[i] = plane.nearest(corner.x + i % kBlockSide, corner.y + i / kBlockSide);
  return samples;
}

double true_basis(int frequency, int x) {
  return (frequency == 0 ? 0.5 : std::sqrt(0.5)) *
         std::cos((x + 0.5) * frequency * std::numbers::pi / kBlockSide);
}

}  // namespace

int blocks_in(Size size) { return blocks_along(size.width) * blocks_along(size.height); }

Bands to_bands(const SamplePlane& plane) {
  Bands bands;
  bands.fill(std::vector<int>(blocks_in(plane.size)));
  for (int block = 0; block < std::ssize(bands[0]); ++block) {
    SmallBlock values = block_of(plane, block);
    for (int row = 0; row < kBlockSide; ++row) forward_four(&values[row * kBlockSide], 1);
    for (int column = 0; column < kBlockSide; ++column) forward_four(&values[column], kBlockSide);
    for (int band = 0; band < kBands; ++band) bands[band][block] = values[band];
  }
  return bands;
}

SamplePlane from_bands(const Bands& bands, Size size) {
  SamplePlane plane(size);
  for (int block = 0; block < std::ssize(bands[0]); ++block) {
    SmallBlock values;
    for (int band = 0; band < kBands; ++band) values[band] = bands[band][block];
    for (int column = 0; column < kBlockSide; ++column) inverse_four(&values[column], kBlockSide);
    for (int row = 0; row < kBlockSide; ++row) inverse_four(&values[row * kBlockSide], 1);
    const Rect corner = corner_of(block, size);
    for (int i = 0; i < kBands; ++i) {
      const int x = corner.x + i % kBlockSide, y = corner.y + i / kBlockSide;
      if (x < size.width && y < size.height) plane.at(x, y) = static_cast<int16_t>(values[i]);
    }
  }
  return plane;
}

std::array<double, kBands> dct_rounding_noise(const SamplePlane& plane) {
  const Bands bands = to_bands(plane);
  std::array<double, kBands> noise{};
  for (int band = 0; band < kBands; ++band) {
    std::array<double, kBands> basis{};
    for (int i = 0; i < kBands; ++i)
      basis[i] =
          true_basis(band / kBlockSide, i / kBlockSide) * true_basis(band % kBlockSide, i % kBlockSide);
    for (int block = 0; block < std::ssize(bands[band]); ++block) {
      const SmallBlock samples = block_of(plane, block);
      double error = bands[band][block];
      for (int i = 0; i < kBands; ++i) error -= basis[i] * samples[i];
      noise[band] += error * error / static_cast<double>(bands[band].size());
    }
  }
  return noise;
}

}  // namespace airpane::lab
