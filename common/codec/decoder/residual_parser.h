// Reads residual() for one MB (H.264, 7.3.5.3).
#pragma once

#include "common/codec/decoder/block_parser.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

// The most that one call reads, from any bytes.
inline constexpr size_t kLongestResidualBytes = kPlanes * (kBlocksPerPlane + 1) * kLongestBlockBytes;

// False if the bits break the syntax. The current counts must be zeros at the call.
using ParseResidual = bool (*)(const CavlcTables& tables, BitCursor& bits, ResidualLayout layout,
                               CodedResidual& out);

// CPUs with AVX2 also have faster shifts and bit counts.
ParseResidual residual_parser_for(SimdTarget target);

}  // namespace airpane::codec
