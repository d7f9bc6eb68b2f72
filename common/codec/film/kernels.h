// The film format's inner loops. Each has a plain version, which the Highway versions must equal.
#pragma once

#include "common/base/image.h"
#include "common/codec/film/colour.h"
#include "common/codec/film/intra_prediction.h"
#include "common/codec/film/picture.h"
#include "common/codec/film/scaling.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec::film {

// The forward transforms give coefficients in this fraction of a quantiser step.
inline constexpr int kStepBits = 4;
inline constexpr int kStep = 1 << kStepBits;

struct Quantiser {
  // coefficient in sixteenths of a step = 4 * raw coefficient * scale >> 16, rounded towards zero
  alignas(64) uint16_t scales[kBlockSize * kMbSize];
  int16_t least;  // what a coefficient must reach to be marked
};

// A bit for each coefficient of a tile, in its order.
using TileMask = std::array<uint16_t, kBlockSize>;

// Sums over the inside of an MB, of the source's gradients and the prediction's error.
struct Gradients {
  int xx = 0, xy = 0, yy = 0, x_error = 0, y_error = 0;
  bool operator==(const Gradients&) const = default;
};

// Of a prediction of an MB's luma.
struct PredictionError {
  int squared = 0;
  int coarse = 0;  // the part of it that lies in the means of 4x4 samples

  int fine() const { return squared - coarse; }
  bool operator==(const PredictionError&) const = default;
};

// One edge of 16 bytes for the loop filter (8.7.2).
struct Edge {
  static constexpr int16_t kUnfiltered = -1;

  int16_t alpha = 0;
  int16_t beta = 0;
  int16_t limits[2] = {};  // tC0 for each half, or kUnfiltered
  bool strong = false;     // bS is 4, and the limits are not used
};

// A packed block has rows of 16 bytes with no gaps.
struct FilmKernels {
  // A row of `count` MBs. Chroma is the mean of 2x2 pixels.
  void (*from_pixels)(const Pixel* from, ptrdiff_t stride, int count, MbBytes* to);
  // `width` is a multiple of 16.
  void (*to_pixels)(ConstArea from, int width, Pixel* to, ptrdiff_t stride);

  // `x` and `y` are the vector's fraction: quarters of a luma sample, or eighths of a chroma sample.
  using Interpolate = void (*)(const uint8_t* from, ptrdiff_t stride, int x, int y, uint8_t* to,
                               ptrdiff_t to_stride);
  Interpolate interpolate_luma;
  Interpolate interpolate_chroma;
  // To 64 bytes.
  void (*predict_intra)(const IntraTaps& taps, LumaMode mode, uint8_t* to);

  // Twice the SAD of the even rows of 16x16 samples, the first block packed. It is enough to find whole
  // samples.
  int (*rough_sad)(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride);
  // The same, one sample to the left, to the right, up and down.
  std::array<int, 4> (*rough_sads_around)(const uint8_t* packed, const uint8_t* other, ptrdiff_t stride);
  // Of a multiple of 64 bytes.
  int (*packed_sad)(const uint8_t* a, const uint8_t* b, int count);
  int (*packed_ssd)(const uint8_t* a, const uint8_t* b, int count);
  PredictionError (*prediction_error)(const uint8_t* source, const uint8_t* prediction);
  Gradients (*gradients)(const uint8_t* source, const uint8_t* prediction);

  // Of the difference of two packed blocks of 8 rows.
  using Transform = TileMask (*)(const uint8_t* source, const uint8_t* prediction, const Quantiser& quantiser,
                                 Tile& out);
  Transform transform_luma;
  Transform transform_chroma;
  // Adds the inverse transform to 8 rows, and clears the tile. Sums wrap at 16 bits.
  using AddInverse = void (*)(Tile& tile, uint8_t* to, ptrdiff_t stride);
  AddInverse add_luma;
  AddInverse add_chroma;

  // `first` is the first sample after the edge. Index 0 is for an edge on its left, and 1 for one above it.
  using FilterEdge = void (*)(uint8_t* first, ptrdiff_t stride, const Edge& edge);
  FilterEdge filter_luma[2];
  FilterEdge filter_chroma[2];
};

FilmKernels film_kernels(SimdTarget target);

// For film_kernels().
void use_plain_sample_kernels(FilmKernels& kernels);
void use_plain_transforms(FilmKernels& kernels);
void use_plain_edge_filters(FilmKernels& kernels);
void use_vector_colour(SimdTarget target, FilmKernels& kernels);
void use_vector_prediction(SimdTarget target, FilmKernels& kernels);
void use_vector_transforms(SimdTarget target, FilmKernels& kernels);
void use_vector_edge_filters(SimdTarget target, FilmKernels& kernels);

}  // namespace airpane::codec::film
