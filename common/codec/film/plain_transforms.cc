#include <cstdlib>

#include "common/codec/film/kernels.h"

namespace airpane::codec::film {
namespace {

// Sums may grow past 16 bits here, but only their low 16 bits ever count.
template <int kBits>
int shifted(int value) {
  return static_cast<int16_t>(value) >> kBits;
}

#define AIRPANE_BUTTERFLY inline
#include "common/codec/film/butterflies-inl.h"
#undef AIRPANE_BUTTERFLY

// The blocks of a tile: two of luma, or four for each chroma plane.
template <int kSide>
struct TileBlock {
  static constexpr int kCount = kBlockSize * kMbSize / (kSide * kSide);
  int index;

  int coefficient(int u, int v) const {
    return kSide == kBlockSize ? luma_offset(index, u, v) : chroma_offset(index % 2, index / 2, u, v);
  }
  ptrdiff_t sample(int x, int y, ptrdiff_t stride) const {
    if (kSide == kBlockSize) return y * stride + index * kBlockSize + x;
    return (index / 4 * 4 + y) * stride + index / 2 % 2 * kBlockSize + 2 * x + index % 2;
  }
};

// Runs `pass` along each row, and then along each row of the transposed block.
template <int kSide>
void both_passes(int (&block)[kSide][kSide], void (*pass)(int*)) {
  for (auto& row : block) pass(row);
  for (int i = 0; i < kSide; ++i) {
    for (int j = 0; j < i; ++j) std::swap(block[i][j], block[j][i]);
  }
  for (auto& row : block) pass(row);
}

template <int kSide>
TileMask plain_transform(const uint8_t* source, const uint8_t* prediction, const Quantiser& quantiser,
                         Tile& out) {
  TileMask mask{};
  for (TileBlock<kSide> block{0}; block.index < block.kCount; ++block.index) {
    int values[kSide][kSide];
    for (int i = 0; i < kSide * kSide; ++i) {
      const ptrdiff_t at = block.sample(i / kSide, i % kSide, kMbSize);
      values[i / kSide][i % kSide] = source[at] - prediction[at];
    }
    both_passes(values, kSide == kBlockSize ? forward8<int> : forward4<int>);
    for (int i = 0; i < kSide * kSide; ++i) {
      const int raw = values[i / kSide][i % kSide], at = block.coefficient(i % kSide, i / kSide);
      const auto size =
          static_cast<int>(4U * static_cast<unsigned>(std::abs(raw)) * quantiser.scales[at] >> 16);
      out.at[at] = static_cast<int16_t>(raw < 0 ? -size : size);
      if (size >= quantiser.least)
        mask[static_cast<size_t>(at / kMbSize)] |= static_cast<uint16_t>(1 << at % kMbSize);
    }
  }
  return mask;
}

template <int kSide>
void plain_add_inverse(Tile& tile, uint8_t* to, ptrdiff_t stride) {
  for (TileBlock<kSide> block{0}; block.index < block.kCount; ++block.index) {
    int values[kSide][kSide];
    for (int i = 0; i < kSide * kSide; ++i)
      values[i / kSide][i % kSide] = tile.at[block.coefficient(i % kSide, i / kSide)];
    both_passes(values, kSide == kBlockSize ? inverse8<int> : inverse4<int>);
    for (int i = 0; i < kSide * kSide; ++i) {
      uint8_t& sample = to[block.sample(i / kSide, i % kSide, stride)];
      sample =
          static_cast<uint8_t>(std::clamp(sample + shifted<6>(values[i / kSide][i % kSide] + 32), 0, 255));
    }
  }
  tile = {};
}

}  // namespace

void use_plain_transforms(FilmKernels& kernels) {
  kernels.transform_luma = plain_transform<kBlockSize>;
  kernels.transform_chroma = plain_transform<4>;
  kernels.add_luma = plain_add_inverse<kBlockSize>;
  kernels.add_chroma = plain_add_inverse<4>;
}

}  // namespace airpane::codec::film
