// The CAVLC codes turned into tables that are indexed by the next bits of the stream.
#pragma once

#include <cstdint>

namespace airpane::codec {

struct CavlcTables {
  static constexpr int kTokenBits = 10;
  // A longer token starts with seven zeros, so its 16 bits give a small index.
  static constexpr int kLongTokenBits = 16;
  static constexpr int kLongTokens = 1 << (kLongTokenBits - 7);
  static constexpr int kZerosBits = 9;
  static constexpr int kRunBits = 8;
  static constexpr int kMostRuns = 7;

  // In all entries, a length of 0 means that no code fits, unless it says otherwise.
  struct alignas(4) Token {
    uint8_t length;
    uint8_t total;
    uint8_t ones;
    uint8_t block_length;  // of the whole block, if it is a SmallBlock
  };
  // A block that lies wholly within a token's index, as most lossy ones do. It is in CodedPlane's form.
  struct alignas(8) SmallBlock {
    uint16_t levels[3];
    uint16_t zeros;  // for a block of 15 coefficients
  };
  struct alignas(2) TotalZeros {
    uint8_t length;
    uint8_t zeros;  // 16 if no code fits
  };
  // As many run_before codes as fit the index.
  struct alignas(8) Runs {
    uint32_t lengths;  // nibble i is the length of the first i codes, or of all if there are fewer
    uint16_t zeros;    // as CodedPlane::zeros, from the level before the first run
    uint8_t count;     // 16 if they use up the zeros, as the later runs then take no bits
    uint8_t zeros_left;
  };

  Token tokens[4][1 << kTokenBits];
  SmallBlock small_blocks[4][1 << kTokenBits];
  Token long_tokens[4][kLongTokens];
  // By the sum of the level counts of two neighbours.
  uint8_t token_table[33];
  // By [TrailingOnes][the next three bits]: the first four of CodedPlane::levels.
  uint64_t trailing_ones[4][8];
  // By TotalCoeff. Row 0 serves a full block: no bits, and no zeros.
  TotalZeros total_zeros[16][1 << kZerosBits];
  // By zerosLeft.
  Runs runs[16][1 << kRunBits];
};

const CavlcTables& cavlc_tables();

}  // namespace airpane::codec
