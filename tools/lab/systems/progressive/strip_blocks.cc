#include "tools/lab/systems/progressive/strip_blocks.h"

#include <cmath>
#include <numbers>

#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {
namespace {

constexpr int kPixelsPerChromaBlock = 32;
// JFIF's.
constexpr float kRedWeight = 0.299F;
constexpr float kBlueWeight = 0.114F;
constexpr float kGreenWeight = 1 - kRedWeight - kBlueWeight;
constexpr float kUScale = 2 * (1 - kBlueWeight);
constexpr float kVScale = 2 * (1 - kRedWeight);
constexpr float kMidGrey = 128;

DctBlock dct_basis(bool transposed) {
  DctBlock basis{};
  for (int frequency = 0; frequency < kDctSide; ++frequency) {
    for (int x = 0; x < kDctSide; ++x) {
      const double value = std::sqrt((frequency == 0 ? 1.0 : 2.0) / kDctSide) *
                           std::cos((x + 0.5) * frequency * std::numbers::pi / kDctSide);
      basis[transposed ? x * kDctSide + frequency : frequency * kDctSide + x] = static_cast<float>(value);
    }
  }
  return basis;
}

DctBlock matrix_product(const DctBlock& a, const DctBlock& b) {
  DctBlock product{};
  for (int row = 0; row < kDctSide; ++row) {
    for (int k = 0; k < kDctSide; ++k) {
      for (int column = 0; column < kDctSide; ++column)
        product[row * kDctSide + column] += a[row * kDctSide + k] * b[k * kDctSide + column];
    }
  }
  return product;
}

void transform_blocks(StripBlocks& blocks, bool inverse) {
  static const std::array<DctBlock, 2> kBases{dct_basis(false), dct_basis(true)};
  for (std::vector<DctBlock>& kind : blocks) {
    for (DctBlock& block : kind)
      block = matrix_product(matrix_product(kBases[inverse ? 1 : 0], block), kBases[inverse ? 0 : 1]);
  }
}

struct PixelSamples {
  float& luma;
  float& u;
  float& v;
};

PixelSamples samples_of(StripBlocks& blocks, int x, int y) {
  const int column = x % kPixelsPerChromaBlock / 2;
  const int place = (y / 2 + column / kDctSide * kDctSide / 2) * kDctSide + column % kDctSide;
  const size_t block = x / kPixelsPerChromaBlock;
  return {blocks[0][x / kDctSide][y * kDctSide + x % kDctSide], blocks[1][block][place],
          blocks[1][blocks[1].size() / 2 + block][place]};
}

}  // namespace

StripBlocks blank_blocks(int width) {
  const size_t chroma = (width + kPixelsPerChromaBlock - 1) / kPixelsPerChromaBlock;
  return {std::vector<DctBlock>(chroma * kPixelsPerChromaBlock / kDctSide),
          std::vector<DctBlock>(2 * chroma)};
}

StripBlocks transform_strip(ImageView strip) {
  StripBlocks blocks = blank_blocks(strip.size.width);
  for (int y = 0; y < kDctSide; ++y) {
    const Pixel* row = strip.row(std::min(y, strip.size.height - 1));
    for (int x = 0; x < kDctSide * std::ssize(blocks[0]); ++x) {
      const Pixel pixel = row[std::min(x, strip.size.width - 1)];
      const auto red = static_cast<float>(red_of(pixel));
      const auto blue = static_cast<float>(blue_of(pixel));
      const float luma =
          kRedWeight * red + kGreenWeight * static_cast<float>(green_of(pixel)) + kBlueWeight * blue;
      const PixelSamples samples = samples_of(blocks, x, y);
      samples.luma = luma - kMidGrey;
      samples.u += (blue - luma) * (0.25F / kUScale);
      samples.v += (red - luma) * (0.25F / kVScale);
    }
  }
  transform_blocks(blocks, false);
  return blocks;
}

void restore_strip(StripBlocks blocks, MutableImageView strip) {
  transform_blocks(blocks, true);
  for (int y = 0; y < strip.size.height; ++y) {
    for (int x = 0; x < strip.size.width; ++x) {
      const PixelSamples samples = samples_of(blocks, x, y);
      const float luma = samples.luma + kMidGrey + 0.5F;  // the half rounds all three colours
      const float red = luma + kVScale * samples.v;
      const float blue = luma + kUScale * samples.u;
      const float green = (luma - kRedWeight * red - kBlueWeight * blue) / kGreenWeight;
      strip.row(y)[x] = clipped_pixel(static_cast<int>(red), static_cast<int>(green), static_cast<int>(blue));
    }
  }
}

}  // namespace airpane::lab
