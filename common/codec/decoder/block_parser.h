// Reads residual_block_cavlc() (H.264, 9.2). Most of the decoder's time is spent here, waiting on
// one code's length to find the next, so it takes several codes at a step where it can.
#pragma once

#include <algorithm>
#include <cstring>

#include "common/codec/decoder/bit_cursor.h"
#include "common/codec/decoder/cavlc_tables.h"
#include "common/codec/decoder/coded_residual.h"

namespace airpane::codec {

// The most that a block takes, from any bytes: a token, 16 escaped levels and the zeros.
inline constexpr size_t kLongestBlockBytes = 3 + 16 * 5 + 7;

// It lives in registers for the length of one MB.
class BlockParser {
 public:
  AIRPANE_INLINE BlockParser(const CavlcTables& tables, BitCursor bits) : tables_(tables), bits_(bits) {}

  BitCursor bits() const { return bits_; }
  bool failed() const { return failed_; }

  // With the first token table, an empty block is a single set bit.
  AIRPANE_INLINE bool skip_empty_blocks(uint64_t count) {
    bits_.refill();
    if (bits_.window() < ~uint64_t{0} << (64 - count)) return false;
    bits_.skip(count);
    return true;
  }

  // Fills one block of a CodedPlane, and returns its number of levels.
  template <uint64_t kCapacity>
  AIRPANE_INLINE uint64_t parse(uint64_t table, uint16_t* levels, uint16_t& zeros) {
    bits_.refill();
    const uint64_t index = bits_.peek(CavlcTables::kTokenBits);
    CavlcTables::Token token = tables_.tokens[table][index];
    if (token.block_length != 0) {
      const CavlcTables::SmallBlock block = tables_.small_blocks[table][index];
      bits_.skip(token.block_length);
      std::memcpy(levels, &block, sizeof block);
      zeros = static_cast<uint16_t>(kCapacity == 15 ? block.zeros : 2 * block.zeros + 1);
      return token.total;
    }
    if (token.length == 0) [[unlikely]] {
      token = tables_.long_tokens[table][bits_.peek(CavlcTables::kLongTokenBits) % CavlcTables::kLongTokens];
      if (token.length == 0) failed_ = true;
    }
    const uint64_t total = token.total;
    const uint64_t ones = token.ones;
    bits_.skip(token.length);
    if (total == 0) [[unlikely]]
      return 0;
    std::memset(levels, 0, 16 * sizeof *levels);
    std::memcpy(levels, &tables_.trailing_ones[ones][bits_.peek(3)], sizeof(uint64_t));
    bits_.skip(ones);
    if (total != ones) parse_levels(total, ones, levels);
    zeros = static_cast<uint16_t>(parse_zeros(total, kCapacity));
    return total;
  }

 private:
  AIRPANE_INLINE bool has_prefix_below(int limit) const {
    return bits_.window() >= uint64_t{1} << (64 - limit);
  }
  AIRPANE_INLINE uint64_t level_prefix() const {
    return static_cast<uint64_t>(std::countl_zero(bits_.window()));
  }

  // These return levelCode + 2, which is how CodedPlane holds a level.
  AIRPANE_INLINE uint64_t short_level(uint64_t suffix_length) {
    const auto prefix = static_cast<uint64_t>(__builtin_clzll(bits_.window()));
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
  AIRPANE_INLINE uint16_t next_level(uint64_t& uncapped_length) {
    const uint64_t suffix_length = std::min<uint64_t>(uncapped_length, 6);
    uncapped_length += !has_prefix_below(3);
    return static_cast<uint16_t>(__builtin_expect(has_prefix_below(15), 1) ? short_level(suffix_length)
                                                                           : escaped_level(suffix_length));
  }

  AIRPANE_INLINE void parse_levels(uint64_t total, uint64_t ones, uint16_t* levels) {
    // Short of three trailing ones, the next level cannot be one.
    const uint64_t above_one = ones < 3;
    uint64_t suffix_length = above_one & (total > 10);
    const uint64_t first =
        2 * above_one + (__builtin_expect(has_prefix_below(14), 1) ? short_level(suffix_length)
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
      const uint64_t count = runs.count;
      zeros |= uint64_t{runs.zeros} << position;
      if (count >= runs_left) {
        bits_.skip(runs.lengths >> 4 * std::min<uint64_t>(runs_left, CavlcTables::kMostRuns) & 15);
        return zeros;
      }
      bits_.skip(runs.lengths >> 4 * CavlcTables::kMostRuns);
      runs_left -= count;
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

}  // namespace airpane::codec
