#include "common/codec/motion/kernels.h"

#include <cstdlib>
#include <numeric>

namespace airpane::codec {
namespace {

constexpr int kBlockArea = kMbSize * kMbSize;

bool plain_same_block(const Pixel* a, ptrdiff_t a_stride, const Pixel* b, ptrdiff_t b_stride, int rows) {
  return same_colours({a, {kMbSize, rows}, a_stride}, {b, {kMbSize, rows}, b_stride});
}

BlockHash plain_hash_block(const Pixel* pixels, ptrdiff_t stride) {
  BlockHash hash = 0;
  for (int i = 0; i < kBlockArea; ++i) {
    hash += (pixels[i / kMbSize * stride + i % kMbSize] & kColourBits) * kHashWeights[static_cast<size_t>(i)];
  }
  return hash;
}

void plain_hash_window(const Pixel* pixels, ptrdiff_t stride, WindowHashes& hashes) {
  for (int i = 0; i < kBlockArea; ++i) {
    hashes[static_cast<size_t>(i)] = plain_hash_block(pixels + i / kMbSize * stride + i % kMbSize, stride);
  }
}

void plain_load_luma(const Pixel* pixels, ptrdiff_t stride, MbPlane& luma) {
  for (int i = 0; i < kBlockArea; ++i) {
    const Pixel pixel = pixels[i / kMbSize * stride + i % kMbSize];
    const Pixel middle = ((pixel & 255) + (pixel >> 16 & 255)) / 2;
    luma.samples[i] = static_cast<Sample>((middle + (pixel >> 8 & 255)) / 2);
  }
}

int plain_sad(const MbPlane& source, const Sample* other, ptrdiff_t stride) {
  int sum = 0;
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; ++x) sum += std::abs(source.row(y)[x] - other[y * stride + x]);
  }
  return sum;
}

int plain_deviation(const MbPlane& source) {
  const int mean = std::accumulate(std::begin(source.samples), std::end(source.samples), 0) / kBlockArea;
  int sum = 0;
  for (const Sample sample : source.samples) sum += std::abs(sample - mean);
  return sum;
}

int plain_squared_error(const MbPlane& a, const MbPlane& b) {
  int sum = 0;
  for (int i = 0; i < kBlockArea; ++i) sum += (a.samples[i] - b.samples[i]) * (a.samples[i] - b.samples[i]);
  return sum;
}

}  // namespace

MotionKernels plain_motion_kernels() {
  return {plain_same_block, plain_hash_block, plain_hash_window,  plain_load_luma,
          plain_sad,        plain_deviation,  plain_squared_error};
}

}  // namespace airpane::codec
