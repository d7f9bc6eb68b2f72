// Reads residual() for one MB (H.264, 7.3.5.3 and 9.2). Most of the decoder's time is spent here.
#pragma once

#include "common/codec/decoder/bit_cursor.h"
#include "common/codec/decoder/cavlc_tables.h"
#include "common/codec/decoder/coded_residual.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

// The most that one call reads, from any bytes: each block has a token, 16 escaped levels and its zeros.
inline constexpr size_t kLongestResidualBytes = kPlanes * (kBlocksPerPlane + 1) * (2 + 16 * 5 + 7);

// False if the bits break the syntax. The current counts must be zeros at the call.
using ParseResidual = bool (*)(const CavlcTables& tables, BitCursor& bits, ResidualLayout layout,
                               CodedResidual& out);

// CPUs with AVX2 also have faster shifts and bit counts.
ParseResidual residual_parser_for(SimdTarget target);

}  // namespace airpane::codec
