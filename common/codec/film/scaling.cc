#include "common/codec/film/scaling.h"

#include <bit>

namespace airpane::codec::film {
namespace {

// By qp % 6 and scan position.
constexpr auto kLumaNorms = [] {
  std::array<std::array<uint8_t, kLumaScan.size()>, 6> norms{};
  for (size_t qp = 0; qp < norms.size(); ++qp) {
    for (size_t i = 0; i < kLumaScan.size(); ++i) {
      norms[qp][i] = static_cast<uint8_t>(
          luma_norm(static_cast<int>(qp), kLumaScan[i] / kMbSize, kLumaScan[i] % kMbSize));
    }
  }
  return norms;
}();

constexpr auto kAcNorms = [] {
  std::array<std::array<uint8_t, kAcScan.size()>, 6> norms{};
  for (size_t qp = 0; qp < norms.size(); ++qp) {
    for (size_t i = 0; i < kAcScan.size(); ++i) {
      norms[qp][i] = static_cast<uint8_t>(kDequantScale[qp][scale_class(kZigzag[i + 1])]);
    }
  }
  return norms;
}();

void scale_dc(const Levels& levels, int plane, int qp, Tile& tile) {
  std::array<int, kBlocksPerMb> placed{};
  for (int i = 0; i < levels.count; ++i) placed[levels.positions[i]] = levels.values[i];
  const int scale = chroma_norm(qp, 0, 0) << qp / 6;
  int block = 0;
  for (const int sum : hadamard(placed)) {
    tile.at[chroma_offset(plane, block++, 0, 0)] = static_cast<int16_t>(sum * scale >> 1);
  }
}

}  // namespace

void scale_luma(const Levels& levels, int block, int qp, Tile& tile) {
  const auto& norms = kLumaNorms[static_cast<size_t>(qp % 6)];
  const int doubling = 1 << qp / 6;
  int16_t* coefficients = tile.at + luma_offset(block, 0, 0);
  for (int i = 0; i < levels.count; ++i) {
    const size_t position = levels.positions[i];
    coefficients[kLumaScan[position]] =
        static_cast<int16_t>((levels.values[i] * norms[position] * doubling + 2) >> 2);
  }
}

void scale_chroma(const CodedMb& mb, Tile& tile) {
  const int qp = chroma_qp(mb.info.qp);
  for (int plane = 0; plane < kChromaPlanes; ++plane) {
    if ((mb.info.coded_dc >> plane & 1) != 0) scale_dc(mb.dc[plane], plane, qp, tile);
  }
  const auto& norms = kAcNorms[static_cast<size_t>(qp % 6)];
  const int doubling = 1 << qp / 6;
  for (unsigned blocks = mb.info.coded_ac; blocks != 0; blocks &= blocks - 1) {
    const int index = std::countr_zero(blocks);
    const Levels& levels = mb.ac[index];
    int16_t* coefficients = tile.at + chroma_offset(index / kBlocksPerMb, index % kBlocksPerMb, 0, 0);
    for (int i = 0; i < levels.count; ++i) {
      const size_t position = levels.positions[i];
      coefficients[kAcScan[position]] = static_cast<int16_t>(levels.values[i] * norms[position] * doubling);
    }
  }
}

}  // namespace airpane::codec::film
