#include "common/codec/stream/filler_slices.h"

#include "common/codec/syntax/slice_header.h"
#include "common/codec/syntax/tables.h"

namespace airpane::codec {
namespace {

BitWriter start_slice(const SliceHeader& header, Bytes& slice) {
  slice.assign(1, nal_header(header.kind));
  BitWriter out(slice);
  out.put(slice_header_bits(header));
  return out;
}

}  // namespace

// The first MB is predicted as kMidSample in each plane. That is right for Cg and Co, and one DC
// level takes Y to 0. Each later MB repeats the one on its left.
void make_black_idr_slice(MbRange mbs, Bytes& slice) {
  constexpr Qp kStepOf16{52};  // a DC level of 1 adds 16 to every sample
  BitWriter out = start_slice({SliceKind::kIdr, mbs.first, kStepOf16}, slice);
  for (int mb = 0; mb < mbs.count; ++mb) {
    const bool first = mb == 0;
    out.put_unsigned(intra16x16_mb_type(first ? Intra16x16Mode::kDc : Intra16x16Mode::kHorizontal, false));
    out.put_signed(0);  // mb_qp_delta
    out.put(kCoeffToken[0][first ? 1 : 0][0]);
    if (first) {
      // The level -16 has the code 29: level_prefix 14, and a suffix of 15.
      out.put(1, 15);
      out.put(15, 4);
      out.put(kTotalZeros[0][0]);
    }
    for (int plane = 1; plane < kPlanes; ++plane) out.put(kCoeffToken[0][0][0]);
  }
  out.finish();
}

void make_skipped_slice(MbRange mbs, Bytes& slice) {
  BitWriter out = start_slice({SliceKind::kPredicted, mbs.first, kPictureQp}, slice);
  out.put_unsigned(mbs.count);
  out.finish();
}

}  // namespace airpane::codec
