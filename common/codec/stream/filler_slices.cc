#include "common/codec/stream/filler_slices.h"

#include "common/codec/encoder/row_encoder.h"
#include "common/codec/film/picture_store.h"
#include "common/codec/film/slice_writer.h"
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

}  // namespace

GapFiller::GapFiller(StreamFormat format, ImageView background) : format_(format) {
  if (background.pixels != nullptr) background_ = Image(background);
}

void GapFiller::fill(MbRange mbs, bool idr, const Take& take) {
  if (format_.film) return fill_film(mbs, idr, take);
  if (idr && has_background()) return fill_losslessly(mbs, take);
  (idr ? make_black_idr_slice : make_skipped_slice)(mbs, slice_);
  take(slice_);
}

void GapFiller::fill_losslessly(MbRange mbs, const Take& take) const {
  RowEncoder encoder(format_.size);
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    encoder.code_intra(background_.view(), position_of(MbGrid::of(format_.size), mb), kLosslessQp);
  }
  encoder.close_slice();
  encoder.take_slices([&take](const Slice& slice) { take(slice.bytes); });
}

// With no MB above it in its slice, a skipped MB has no motion. At QP 0, gaps are not filtered inside.
void GapFiller::fill_film(MbRange mbs, bool idr, const Take& take) const {
  const film::FilmKernels kernels = film::film_kernels(best_simd_target());
  film::CodedMb coded{.info = idr ? film::kPcmMb : film::MbInfo{}};
  std::ranges::fill(coded.pcm.chroma, film::kNoColour);
  film::SliceWriter writer;
  writer.open(idr ? SliceKind::kIdr : SliceKind::kPredicted, mbs.first, Qp{0});
  const film::MbInfo left = coded.info;
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    if (idr && has_background()) {
      film::convert_mbs(kernels, background_.view(), position_of(MbGrid::of(format_.size), mb), 1,
                        &coded.pcm);
    }
    writer.write({.left = mb > mbs.first ? &left : &film::kMissingMb}, coded);
  }
  take(writer.close());
}

}  // namespace airpane::codec
