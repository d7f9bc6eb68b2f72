// A systematic Reed-Solomon code with a Cauchy matrix, computed by ISA-L: any k of a block's k sources
// and its repair symbols give back the rest. The coefficients: docs/protocol.md.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/wire/media.h"

namespace airpane::wire {

// Together they use up GF(256). A frame of 60 Hz at 100 Mbit/s is one block.
inline constexpr size_t kMaxBlockSources = 192;
inline constexpr size_t kMaxBlockRepairs = 64;

// A media packet's body, filled up with zeros, or a sum of such.
using Symbol = std::array<uint8_t, kMediaBodyBytes>;

struct RepairSymbol {
  size_t row = 0;  // below kMaxBlockRepairs
  Symbol bytes{};
};

void fill_symbol(Symbol& symbol, ByteView bytes);

// There are from 1 to kMaxBlockSources sources.
RepairSymbol make_repair(std::span<const Symbol> sources, size_t row);

// The sources that are null, in order. Nothing if there are fewer repairs than that. Their rows must differ.
std::vector<Symbol> recover_sources(std::span<const Symbol* const> sources,
                                    std::span<const RepairSymbol> repairs);

}  // namespace airpane::wire
