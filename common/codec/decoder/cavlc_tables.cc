#include "common/codec/decoder/cavlc_tables.h"

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "common/codec/decoder/block_parser.h"
#include "common/codec/syntax/cavlc_codes.h"

namespace airpane::codec {
namespace {

// Sets every entry whose index, of `bits` bits, starts with the code.
template <typename Entry>
void fill_code(Entry* table, int bits, Code code, Entry entry) {
  std::fill_n(table + (code.bits << (bits - code.length)), 1 << (bits - code.length), entry);
}

void fill_token(CavlcTables& tables, int table, uint8_t total, uint8_t ones) {
  const Code code = kCoeffToken[table][total][ones];
  const CavlcTables::Token token{code.length, total, ones, 0};
  if (code.length > CavlcTables::kTokenBits) {
    fill_code(tables.long_tokens[table], CavlcTables::kLongTokenBits, code, token);
  } else {
    fill_code(tables.tokens[table], CavlcTables::kTokenBits, code, token);
  }
}

void fill_tokens(CavlcTables& tables) {
  for (int table = 0; table < 4; ++table) {
    for (uint8_t total = 0; total <= 16; ++total) {
      for (uint8_t ones = 0; ones <= std::min<int>(total, 3); ++ones) fill_token(tables, table, total, ones);
    }
  }
  for (int sum = 0; sum <= 32; ++sum)
    tables.token_table[sum] = static_cast<uint8_t>(token_table((sum + 1) / 2));
}

void fill_trailing_ones(CavlcTables& tables) {
  for (int ones = 0; ones <= 3; ++ones) {
    for (uint64_t signs = 0; signs < 8; ++signs) {
      for (int i = 0; i < ones; ++i)
        tables.trailing_ones[ones][signs] |= (2 + (signs >> (2 - i) & 1)) << 16 * i;
    }
  }
}

void fill_total_zeros(CavlcTables& tables) {
  for (int total = 1; total < 16; ++total) {
    std::ranges::fill(tables.total_zeros[total], CavlcTables::TotalZeros{0, 16});
    for (int zeros = 0; zeros <= 16 - total; ++zeros) {
      const Code code = kTotalZeros[total - 1][zeros];
      fill_code(tables.total_zeros[total], CavlcTables::kZerosBits, code,
                {code.length, static_cast<uint8_t>(zeros)});
    }
  }
}

CavlcTables::Runs runs_at(int zeros_left, int index) {
  CavlcTables::Runs runs{};
  int length = 0;
  int position = 0;
  while (zeros_left > 0 && runs.count < CavlcTables::kMostRuns) {
    const std::span codes(kRunBefore[std::min(zeros_left, 7) - 1],
                          static_cast<size_t>(std::min(zeros_left, 14) + 1));
    const auto code = std::ranges::find_if(codes, [&](Code candidate) {
      const int spare = CavlcTables::kRunBits - length - candidate.length;
      return spare >= 0 && (index >> spare & ((1 << candidate.length) - 1)) == candidate.bits;
    });
    if (code == codes.end()) break;
    const int run = static_cast<int>(code - codes.begin());
    length += code->length;
    runs.lengths += code->length * (0x11111111U << 4 * ++runs.count);
    runs.zeros |= static_cast<uint16_t>(((1 << run) - 1) << (position + 1));
    position += 1 + run;
    zeros_left -= run;
  }
  if (zeros_left == 0) runs.count = 16;
  runs.zeros_left = static_cast<uint8_t>(zeros_left);
  return runs;
}

// Lets the general parser read the index, and keeps the result if that needed no further bits.
void fill_small_block(CavlcTables& tables, int table, int index) {
  constexpr int kPadding = 16 - CavlcTables::kTokenBits;
  std::array<uint8_t, kLongestBlockBytes + 16> bytes;
  bytes.fill(0xff);
  bytes[0] = static_cast<uint8_t>(index << kPadding >> 8);
  bytes[1] = static_cast<uint8_t>(index << kPadding);
  BlockParser parser(tables, BitCursor(bytes.data(), 0));
  uint16_t levels[16] = {};
  uint16_t zeros = kAllZeros;
  const uint64_t total = parser.parse<15>(static_cast<uint64_t>(table), levels, zeros);
  const size_t length = parser.bits().position(bytes.data());
  if (parser.failed() || length > CavlcTables::kTokenBits || total > 3) return;

  // The parser leaves places after the last level open, and here they would not get zeros.
  auto open = static_cast<uint16_t>(~zeros);
  for (uint64_t i = 0; i < total; ++i) open &= static_cast<uint16_t>(open - 1);
  tables.tokens[table][index].block_length = static_cast<uint8_t>(length);
  tables.small_blocks[table][index] = {{levels[0], levels[1], levels[2]},
                                       static_cast<uint16_t>(zeros | open)};
}

std::unique_ptr<CavlcTables> build_tables() {
  auto tables = std::make_unique<CavlcTables>();
  fill_tokens(*tables);
  fill_trailing_ones(*tables);
  fill_total_zeros(*tables);
  for (int zeros = 0; zeros < 16; ++zeros) {
    for (int index = 0; index < 1 << CavlcTables::kRunBits; ++index)
      tables->runs[zeros][index] = runs_at(zeros, index);
  }
  for (int table = 0; table < 4; ++table) {
    for (int index = 0; index < 1 << CavlcTables::kTokenBits; ++index)
      fill_small_block(*tables, table, index);
  }
  return tables;
}

}  // namespace

const CavlcTables& cavlc_tables() {
  static const std::unique_ptr<CavlcTables> tables = build_tables();
  return *tables;
}

}  // namespace airpane::codec
