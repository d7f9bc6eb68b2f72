// The CAVLC codes turned into tables that are indexed by the next bits of the stream.
#pragma once

#include <cstdint>

namespace airpane::codec {

struct CavlcTables {
  static constexpr int kTokenBits = 8;
  // A longer token starts with five zeros, so its 16 bits give a small index.
  static constexpr int kLongTokenBits = 16;
  static constexpr int kLongTokens = 1 << (kLongTokenBits - 5);
  static constexpr int kZerosBits = 9;
  static constexpr int kRunBits = 8;

  // In all entries, a length of 0 means that no code fits, unless it says otherwise.
  struct alignas(4) Token {
    uint8_t length;
    uint8_t total;
    uint8_t ones;
    uint8_t length_with_signs;
  };
  struct alignas(2) TotalZeros {
    uint8_t length;
    uint8_t zeros;  // 16 if no code fits
  };
  // As many run_before codes as fit the index.
  struct alignas(8) Runs {
    uint32_t lengths;  // nibble i is the length of the first i codes
    uint16_t zeros;    // as CodedPlane::zeros, from the level before the first run
    uint8_t count;
    uint8_t zeros_left;
  };

  Token tokens[4][1 << kTokenBits];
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
