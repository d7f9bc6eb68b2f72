#include "common/codec/encoder/row_encoder.h"

#include <cassert>

#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec {
namespace {

// The last bit is the stop bit.
constexpr int kMaxSliceBits = 8 * static_cast<int>(kMaxSliceBytes) - 1;
// mb_type and the alignment, at most.
constexpr int kPcmHeaderBits = 16;
// An MB is written before its size is known. This holds 51 blocks in which every level is escaped.
constexpr size_t kOverflowRoom = 4096;

}  // namespace

RowEncoder::RowEncoder(Size size, SimdTarget target)
    : kernels_(encoder_kernels(target)), columns_(MbGrid::of(size).columns) {}

template <typename Write>
bool RowEncoder::place(MbPosition at, SliceKind kind, Qp qp, MbSamples* decoded, const Write& write) {
  // An MB is about as large as the last one. Closing early spares coding it twice.
  if (!continues_slice(at) || open_bits(out_) + last_mb_bits_ > kMaxSliceBits) close_slice();
  for (;; close_slice()) {
    if (!open_) open_slice(at, kind, qp);
    MbContext& left = contexts_[left_];
    if (at.column > next_column_) left = {.qp = left.qp, .kind = MbContext::Kind::kInter};
    BitSink out = out_;
    if (kind_ == SliceKind::kPredicted) out.put(unsigned_golomb(at.column - next_column_));

    const BitSink start = out;
    MbWriter writer(kernels_, kind_, source_, left, contexts_[1 - left_], out, decoded);
    write(writer);
    const bool compressed = open_bits(out) - open_bits(start) <= kPcmBits;
    if (!compressed) {
      if (open_bits(start) + kPcmHeaderBits + kPcmBits > kMaxSliceBits) continue;
      out = start;
      writer.write_pcm();
    }
    if (open_bits(out) > kMaxSliceBits) continue;

    last_mb_bits_ = open_bits(out) - open_bits(start);
    out_ = out;
    left_ = 1 - left_;
    next_column_ = at.column + 1;
    return compressed;
  }
}

MbOutcome RowEncoder::code_intra(ImageView picture, MbPosition at, Qp qp, MbSamples* decoded) {
  load(picture, at);
  const bool compressed = place(at, next_kind_, qp, decoded, [qp](MbWriter& writer) {
    if (qp.lossless()) {
      writer.write_lossless_intra();
    } else {
      writer.write_lossy_intra(qp);
    }
  });
  return {.exact = qp.lossless() || !compressed, .intra = true};
}

MbOutcome RowEncoder::code_inter(ImageView picture, MbPosition at, const InterMb& mb, MbSamples* decoded) {
  assert(next_kind_ != SliceKind::kIdr);
  if (mb.qp) load(picture, at);
  const InterResidual residual(kernels_, source_, mb, decoded);
  if (mb.vector == MotionVector{} && residual.pattern() == 0)
    return {.exact = mb.qp == kLosslessQp, .skipped = true};
  if (kind_ != SliceKind::kPredicted) close_slice();
  const bool compressed = place(at, SliceKind::kPredicted, mb.qp.value_or(kPictureQp), decoded,
                                [&](MbWriter& writer) { writer.write_inter(mb, residual); });
  return {.exact = mb.qp == kLosslessQp || !compressed, .intra = !compressed};
}

MotionVector RowEncoder::predicted_vector(MbPosition at) const {
  return continues_slice(at) && at.column == next_column_ ? contexts_[left_].vector : MotionVector{};
}

void RowEncoder::close_slice() {
  if (!open_) return;
  out_.put(1, 1);
  out_.align();
  const auto size = static_cast<size_t>(open_bits(out_) / 8);
  closed_.push_back(
      {{first_.row * columns_ + first_.column, next_column_ - first_.column}, slice_start_, size});
  closed_size_ += DataSize::bytes(size);
  slice_start_ += size;
  open_ = false;
}

void RowEncoder::load(ImageView picture, MbPosition at) {
  const MbPixels mb(picture, at);
  kernels_.load_pixels(mb.pixels(), mb.stride(), source_);
}

bool RowEncoder::continues_slice(MbPosition at) const {
  if (!open_ || at.row != first_.row) return false;
  return at.column == next_column_ || (at.column > next_column_ && kind_ == SliceKind::kPredicted);
}

void RowEncoder::open_slice(MbPosition at, SliceKind kind, Qp qp) {
  if (closed_.empty()) slice_start_ = 0;
  const size_t needed = slice_start_ + kMaxSliceBytes + kOverflowRoom;
  if (buffer_.size() < needed) buffer_.resize(needed);
  out_ = BitSink(buffer_.data() + slice_start_);
  out_.put(nal_header(kind), 8);
  const BitString header =
      slice_header_bits({.kind = kind, .first_mb = at.row * columns_ + at.column, .qp = qp});
  // It may be longer than BitSink::kRoom.
  out_.put(header.value >> 8, static_cast<unsigned>(header.length - 8));
  out_.put(header.value & 255, 8);

  open_ = true;
  kind_ = kind;
  first_ = at;
  next_column_ = at.column;
  contexts_[left_] = {.qp = qp};
}

}  // namespace airpane::codec
