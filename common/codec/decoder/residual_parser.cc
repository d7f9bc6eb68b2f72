#include "common/codec/decoder/residual_parser.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace airpane::codec {
namespace {

// A block, and the two whose counts predict its own, as offsets in LevelCounts.
struct alignas(4) BlockStep {
  uint8_t block;
  uint8_t neighbours[2];
};

// A lone neighbour counts twice. With none, both are zeros of the missing MB.
constexpr std::array<BlockStep, kBlocksPerPlane> block_steps(bool has_left) {
  std::array<BlockStep, kBlocksPerPlane> steps{};
  for (size_t i = 0; i < steps.size(); ++i) {
    const uint8_t block = kBlockOrder[i];
    const auto left = static_cast<uint8_t>(block % 4 != 0 ? block - 1 : kBlocksPerPlane + block + 3);
    const auto above = static_cast<uint8_t>(block >= 4 ? block - 4 : left);
    steps[i] = {block, {has_left || block % 4 != 0 ? left : above, above}};
  }
  return steps;
}
constexpr std::array<BlockStep, kBlocksPerPlane> kBlockSteps[2] = {block_steps(false), block_steps(true)};

template <bool kIntra16x16>
AIRPANE_INLINE void parse_plane(const CavlcTables& tables, BlockParser& parser, ResidualLayout layout,
                                LevelCounts& counts, CodedPlane& out) {
  constexpr uint64_t kCapacity = kIntra16x16 ? 15 : 16;
  auto* count = reinterpret_cast<uint8_t*>(&counts);
  std::fill_n(out.zeros, kBlocksPerPlane, kAllZeros);
  out.has_dc = kIntra16x16 && parser.parse<16>(tables.token_table[2 * counts.left[3]], out.levels[kDcBlock],
                                               out.zeros[kDcBlock]) != 0;
  const BlockStep* steps = kBlockSteps[layout.has_left].data();
  out.has_blocks = false;
  if (layout.pattern == 0) return;
  if (kIntra16x16 && (counts.left[3] | counts.left[7] | counts.left[11] | counts.left[15]) < 2 &&
      parser.skip_empty_blocks(kBlocksPerPlane))
    return;
  uint64_t any = 0;
  for (unsigned pattern = layout.pattern; pattern != 0;) {
    const BlockStep* step = steps + 4 * std::countr_zero(pattern);
    const unsigned filled = pattern | (pattern - 1);
    pattern &= filled + 1;
    for (const BlockStep* end = steps + 4 * std::countr_one(filled); step != end; ++step) {
      const size_t block = step->block;
      const uint64_t sum = uint64_t{count[step->neighbours[0]]} + count[step->neighbours[1]];
      const uint64_t total =
          parser.parse<kCapacity>(tables.token_table[sum], out.levels[block], out.zeros[block]);
      count[block] = static_cast<uint8_t>(total);
      any |= total;
    }
  }
  out.has_blocks = any != 0;
}

AIRPANE_INLINE bool parse_planes(const CavlcTables& tables, BitCursor& bits, ResidualLayout layout,
                                 CodedResidual& out) {
  BlockParser parser(tables, bits);
  for (int plane = 0; plane < kPlanes; ++plane) {
    if (layout.intra16x16) {
      parse_plane<true>(tables, parser, layout, out.counts[plane], out.planes[plane]);
    } else {
      parse_plane<false>(tables, parser, layout, out.counts[plane], out.planes[plane]);
    }
  }
  bits = parser.bits();
  return !parser.failed();
}

bool parse_portably(const CavlcTables& tables, BitCursor& bits, ResidualLayout layout, CodedResidual& out) {
  return parse_planes(tables, bits, layout, out);
}

#if defined(__x86_64__)
[[gnu::target("bmi,bmi2,lzcnt")]] bool parse_with_bmi(const CavlcTables& tables, BitCursor& bits,
                                                      ResidualLayout layout, CodedResidual& out) {
  return parse_planes(tables, bits, layout, out);
}
#endif

}  // namespace

ParseResidual residual_parser_for([[maybe_unused]] SimdTarget target) {
#if defined(__x86_64__)
  if (target >= SimdTarget::kAvx2) return parse_with_bmi;
#endif
  return parse_portably;
}

}  // namespace airpane::codec
