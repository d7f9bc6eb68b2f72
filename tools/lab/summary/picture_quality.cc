#include "tools/lab/summary/picture_quality.h"

#include <algorithm>
#include <array>
#include <vector>

namespace airpane::lab {
namespace {

constexpr int kBlockSide = 4;  // a window is 2x2 blocks, so each block's sums serve four windows
constexpr int kWindowPixels = 4 * kBlockSide * kBlockSide;
constexpr size_t kColours = 3;

// For each byte of a pixel. The fourth is summed too, which lets the compiler use whole vectors.
struct BlockSums {
  using Lanes = std::array<int32_t, sizeof(Pixel)>;
  Lanes source{}, shown{}, squares{}, products{};
};

BlockSums sum_block(ImageView source, ImageView shown, int x, int y) {
  constexpr size_t kRowBytes = kBlockSide * sizeof(Pixel);
  std::array<uint16_t, kRowBytes> source_sums{}, shown_sums{};
  std::array<int32_t, kRowBytes> squares{}, products{};
  for (int row = y; row < y + kBlockSide; ++row) {
    const auto* a = reinterpret_cast<const uint8_t*>(source.row(row) + x);
    const auto* b = reinterpret_cast<const uint8_t*>(shown.row(row) + x);
    for (size_t i = 0; i < kRowBytes; ++i) {
      source_sums[i] += a[i];
      shown_sums[i] += b[i];
      squares[i] += a[i] * a[i] + b[i] * b[i];
      products[i] += a[i] * b[i];
    }
  }
  BlockSums sums;
  for (size_t pixel = 0; pixel < kRowBytes; pixel += sizeof(Pixel)) {
    for (size_t lane = 0; lane < sizeof(Pixel); ++lane) {
      sums.source[lane] += source_sums[pixel + lane];
      sums.shown[lane] += shown_sums[pixel + lane];
      sums.squares[lane] += squares[pixel + lane];
      sums.products[lane] += products[pixel + lane];
    }
  }
  return sums;
}

// Summed over the colours. `above` and `below` each point at two blocks, side by side.
double window_ssim(const BlockSums* above, const BlockSums* below) {
  // Wang's (0.01 L)² and (0.03 L)², scaled as x264 and FFmpeg scale them, so that figures compare.
  constexpr double kMeanFloor = 0.01 * 0.01 * 255 * 255 * kWindowPixels;
  constexpr double kVarianceFloor = 0.03 * 0.03 * 255 * 255 * kWindowPixels * (kWindowPixels - 1);
  double total = 0;
  for (size_t colour = 0; colour < kColours; ++colour) {
    const auto sum = [&](BlockSums::Lanes BlockSums::*part) -> double {
      return (above[0].*part)[colour] + (above[1].*part)[colour] + (below[0].*part)[colour] +
             (below[1].*part)[colour];
    };
    const double a = sum(&BlockSums::source);
    const double b = sum(&BlockSums::shown);
    const double variances = sum(&BlockSums::squares) * kWindowPixels - a * a - b * b;
    const double covariance = sum(&BlockSums::products) * kWindowPixels - a * b;
    total += (2 * a * b + kMeanFloor) * (2 * covariance + kVarianceFloor) /
             ((a * a + b * b + kMeanFloor) * (variances + kVarianceFloor));
  }
  return total;
}

}  // namespace

double capped_psnr_db(ImageView source, ImageView shown) {
  constexpr double kBestInexactDb = kExactDb - 0.01;
  const double error = mean_squared_error(source, shown);
  return error == 0 ? kExactDb : std::min(psnr_db(error), kBestInexactDb);
}

double ssim(ImageView source, ImageView shown) {
  const int columns = source.size.width / kBlockSide;
  const int rows = source.size.height / kBlockSide;
  if (columns < 2 || rows < 2) return kUnknown;
  std::vector<BlockSums> above(columns), below(columns);
  double total = 0;
  for (int row = 0; row < rows; ++row) {
    std::swap(above, below);
    for (int column = 0; column < columns; ++column)
      below[column] = sum_block(source, shown, column * kBlockSide, row * kBlockSide);
    if (row == 0) continue;
    for (int column = 0; column + 1 < columns; ++column) total += window_ssim(&above[column], &below[column]);
  }
  return total / kColours / (columns - 1) / (rows - 1);
}

PictureQuality compare_pictures(ImageView source, ImageView shown) {
  PictureQuality quality{.psnr_db = capped_psnr_db(source, shown)};
  quality.ssim = quality.exact() ? 1 : ssim(source, shown);
  return quality;
}

}  // namespace airpane::lab
