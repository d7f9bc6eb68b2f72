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

// It lives in registers for the length of one MB.
class BlockParser {
 public:
  AIRPANE_INLINE BlockParser(const CavlcTables& tables, BitCursor bits) : tables_(tables), bits_(bits) {}

  BitCursor bits() const { return bits_; }
  bool failed() const { return failed_; }

  // Returns the number of levels. An empty block leaves `levels` and `zeros` alone.
  AIRPANE_INLINE uint64_t parse(uint64_t neighbour_sum, uint64_t capacity, uint16_t* levels,
                                uint16_t& zeros) {
    bits_.refill();
    const CavlcTables::Token& token = find_token(tables_.token_table[neighbour_sum]);
    const uint64_t total = token.total;
    if (total == 0) {
      bits_.skip(token.length);
      return 0;
    }
    const uint64_t ones = token.ones;
    std::memset(levels, 0, 16 * sizeof *levels);
    std::memcpy(levels, &tables_.trailing_ones[ones][bits_.window() << token.length >> 61], sizeof(uint64_t));
    bits_.skip(token.length_with_signs);
    if (total != ones) parse_levels(total, ones, levels);
    zeros = static_cast<uint16_t>(parse_zeros(total, capacity));
    return total;
  }

 private:
  AIRPANE_INLINE const CavlcTables::Token& find_token(uint64_t table) {
    const CavlcTables::Token& token = tables_.tokens[table][bits_.peek(CavlcTables::kTokenBits)];
    if (token.length != 0) [[likely]]
      return token;
    const uint64_t index = bits_.peek(CavlcTables::kLongTokenBits) % CavlcTables::kLongTokens;
    const CavlcTables::Token& long_token = tables_.long_tokens[table][index];
    if (long_token.length == 0) failed_ = true;
    return long_token;
  }

  AIRPANE_INLINE uint64_t level_prefix() const {
    return static_cast<uint64_t>(std::countl_zero(bits_.window()));
  }

  // These return levelCode + 2, which is how CodedPlane holds a level.
  AIRPANE_INLINE uint64_t short_level(uint64_t prefix, uint64_t suffix_length) {
    return bits_.get(prefix + suffix_length + 1) + ((prefix - 1) << suffix_length) + 2;
  }

  AIRPANE_INLINE uint64_t escaped_level(uint64_t suffix_length) {
    // The longest that a level within 16 bits needs.
    constexpr uint64_t kLongestPrefix = 18;
    bits_.refill();
    uint64_t prefix = level_prefix();
    if (prefix > kLongestPrefix) {
      failed_ = true;
      prefix = kLongestPrefix;
    }
    bits_.skip(prefix + 1);
    uint64_t level = 2;
    if (prefix == 14) {
      level += (uint64_t{14} << suffix_length) + bits_.get(suffix_length == 0 ? 4 : suffix_length);
    } else {
      level += (uint64_t{15} << std::max<uint64_t>(suffix_length, 1)) + bits_.get(prefix - 3) +
               (uint64_t{1} << (prefix - 3)) - 4096;
    }
    bits_.refill();
    return level;
  }

  // After the first level, the suffix grows exactly when the prefix is 3 or more.
  AIRPANE_INLINE uint16_t next_level(uint64_t& suffix_length) {
    const uint64_t prefix = level_prefix();
    const uint64_t level =
        __builtin_expect(prefix < 15, 1) ? short_level(prefix, suffix_length) : escaped_level(suffix_length);
    suffix_length = std::min<uint64_t>(suffix_length + (prefix >= 3), 6);
    return static_cast<uint16_t>(level);
  }

  AIRPANE_INLINE void parse_levels(uint64_t total, uint64_t ones, uint16_t* levels) {
    // Short of three trailing ones, the next level cannot be one.
    const uint64_t above_one = ones < 3;
    uint64_t suffix_length = above_one & (total > 10);
    const uint64_t prefix = level_prefix();
    const uint64_t first =
        2 * above_one + (__builtin_expect(prefix < 14, 1) ? short_level(prefix, suffix_length)
                                                          : escaped_level(suffix_length));
    suffix_length = 1 + (first >= 8);
    uint16_t* level = levels + ones;
    *level = static_cast<uint16_t>(first);
    for (const uint16_t* end = levels + total; ++level != end;) {
      bits_.refill();
      *level = next_level(suffix_length);
      if (++level == end) break;
      *level = next_level(suffix_length);
    }
    bits_.refill();
  }

  // Runs read past the last level add only zeros that lie beyond it.
  AIRPANE_INLINE uint64_t parse_zeros(uint64_t total, uint64_t capacity) {
    const CavlcTables::TotalZeros& entry =
        tables_.total_zeros[total < capacity ? total : 0][bits_.peek(CavlcTables::kZerosBits)];
    bits_.skip(entry.length);
    uint64_t zeros_left = entry.zeros;
    if (total + zeros_left > capacity) [[unlikely]]
      return fail();
    uint64_t position = capacity - total - zeros_left;
    uint64_t zeros = (uint64_t{1} << position) - 1;
    for (uint64_t runs_left = total - 1;;) {
      const CavlcTables::Runs& runs = tables_.runs[zeros_left][bits_.peek(CavlcTables::kRunBits)];
      const uint64_t count = std::min<uint64_t>(runs.count, runs_left);
      bits_.skip(runs.lengths >> 4 * count & 15);
      zeros |= uint64_t{runs.zeros} << position;
      runs_left -= count;
      if (runs_left * runs.zeros_left == 0) return zeros;
      position += count + zeros_left - runs.zeros_left;
      zeros_left = runs.zeros_left;
      if (count == 0) [[unlikely]] {
        // Only a run of 12 or more is too long for the table.
        const uint64_t run = level_prefix() + 4;
        if (run < 12 || run > zeros_left) return fail();
        bits_.skip(run - 3);
        zeros |= ((uint64_t{1} << run) - 1) << (position + 1);
        position += run + 1;
        zeros_left -= run;
        --runs_left;
      }
    }
  }

  AIRPANE_INLINE uint64_t fail() {
    failed_ = true;
    return kAllZeros;
  }

  const CavlcTables& tables_;
  BitCursor bits_;
  bool failed_ = false;
};

template <bool kIntra16x16>
AIRPANE_INLINE void parse_plane(BlockParser& parser, ResidualLayout layout, LevelCounts& counts,
                                CodedPlane& out) {
  constexpr uint64_t kCapacity = kIntra16x16 ? 15 : 16;
  auto* count = reinterpret_cast<uint8_t*>(&counts);
  std::fill_n(out.zeros, kBlocksPerPlane, kAllZeros);
  out.has_dc =
      kIntra16x16 && parser.parse(2 * counts.left[3], 16, out.levels[kDcBlock], out.zeros[kDcBlock]) != 0;
  const BlockStep* steps = kBlockSteps[layout.has_left].data();
  for (unsigned pattern = layout.pattern; pattern != 0; pattern &= pattern - 1) {
    const BlockStep* step = steps + 4 * std::countr_zero(pattern);
    for (const BlockStep* end = step + 4; step != end; ++step) {
      const size_t block = step->block;
      const uint64_t sum = count[step->neighbours[0]] + count[step->neighbours[1]];
      count[block] = static_cast<uint8_t>(parser.parse(sum, kCapacity, out.levels[block], out.zeros[block]));
    }
  }
  uint8_t any = 0;
  for (const uint8_t levels : counts.current) any |= levels;
  out.has_blocks = any != 0;
}

AIRPANE_INLINE bool parse_planes(const CavlcTables& tables, BitCursor& bits, ResidualLayout layout,
                                 CodedResidual& out) {
  BlockParser parser(tables, bits);
  for (int plane = 0; plane < kPlanes; ++plane) {
    if (layout.intra16x16) {
      parse_plane<true>(parser, layout, out.counts[plane], out.planes[plane]);
    } else {
      parse_plane<false>(parser, layout, out.counts[plane], out.planes[plane]);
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
