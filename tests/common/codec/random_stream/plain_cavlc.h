#pragma once

#include <span>

#include "common/codec/syntax/bit_writer.h"

namespace airpane::test {

// Writes residual_block_cavlc() as the standard reads, from levels in scan order. Returns TotalCoeff.
int put_block(codec::BitWriter& out, std::span<const int> scan, int predicted_total);

}  // namespace airpane::test
