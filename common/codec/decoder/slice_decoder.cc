#include "common/codec/decoder/slice_decoder.h"

#include <algorithm>
#include <utility>

#include "common/codec/decoder/intra4x4.h"
#include "common/codec/syntax/parameter_sets.h"

namespace airpane::codec {
namespace {

// An MB that starts at a slice's last bit reads no further than this. What it finds there is not used.
constexpr size_t kSlicePadding = kLongestResidualBytes + 128;

constexpr Intra4x4Modes kDcModes = [] {
  Intra4x4Modes modes{};
  modes.fill(Intra4x4Mode::kDc);
  return modes;
}();

constexpr bool within_limit(int component) { return component >= -kMotionLimit && component < kMotionLimit; }

}  // namespace

SliceDecoder::SliceDecoder(Canvas& canvas, const DecoderKernels& kernels, SimdTarget target)
    : canvas_(canvas),
      kernels_(kernels),
      parse_residual_(residual_parser_for(target)),
      padded_(kLongestSlice + kSlicePadding) {}

std::optional<int> SliceDecoder::decode(ByteView slice, const SliceHeader& header, int end_mb) {
  if (!load(slice, header)) return std::nullopt;
  const bool predicted = header.kind == SliceKind::kPredicted;
  const int first_column = at_.column;
  const int end_column = first_column + end_mb - header.first_mb;
  do {
    // With no MB above it, a skipped MB has no motion, so it keeps its pixels.
    if (const int skipped = predicted ? bits_.get_unsigned() : 0; skipped > 0) {
      at_.column += skipped;
      start_mb(MbKind::kInter);
      if (position() >= stop_bit_) break;
    }
    if (at_.column >= end_column || !decode_mb(predicted)) return std::nullopt;
    if (mb_->kind != MbKind::kCopy) canvas_.put(at_, mb_->samples, shown_qp_);
    ++at_.column;
  } while (position() < stop_bit_);
  if (position() != stop_bit_ || at_.column > end_column) return std::nullopt;
  return at_.column - first_column;
}

bool SliceDecoder::load(ByteView slice, const SliceHeader& header) {
  if (slice.size() > kLongestSlice || slice.back() == 0) return false;
  std::ranges::copy(slice, padded_.begin());
  stop_bit_ = 8 * slice.size() - 1 - static_cast<size_t>(std::countr_zero(slice.back()));
  bits_ = BitCursor(padded_.data(), static_cast<unsigned>(slice_data_position(header)));
  at_ = position_of(canvas_.grid(), header.first_mb);
  qp_ = header.qp;
  start_mb(MbKind::kNone);
  return true;
}

void SliceDecoder::start_mb(MbKind kind) {
  std::swap(mb_, left_);
  mb_->kind = kind;
  mb_->modes = kDcModes;
  mb_->vector = {};
  for (LevelCounts& counts : residual_.counts) {
    std::memcpy(counts.left, counts.current, sizeof counts.left);
    std::memset(counts.current, 0, sizeof counts.current);
  }
}

bool SliceDecoder::decode_mb(bool predicted_slice) {
  const int type = bits_.get_unsigned();
  if (predicted_slice && type == kMbTypeInter16x16) return decode_inter();
  start_mb(MbKind::kIntra);
  const int intra_type = type - (predicted_slice ? kIntraTypeOffset : 0);
  if (intra_type == kMbTypeIntra4x4) return decode_intra4x4();
  return intra_type == kMbTypePcm ? decode_pcm() : decode_intra16x16(intra_type);
}

bool SliceDecoder::decode_pcm() {
  const size_t padding = -position() % 8;
  if (padding != 0 && bits_.get(padding) != 0) return false;
  for (MbPlane& plane : mb_->samples.planes) {
    for (int i = 0; i < kMbSize * kMbSize; i += 4) {
      bits_.refill();
      for (int j = i; j < i + 4; ++j) plane.samples[j] = static_cast<Sample>(bits_.get(kSampleBits));
    }
  }
  for (LevelCounts& counts : residual_.counts) std::ranges::fill(counts.current, 16);
  shown_qp_ = 0;
  return true;
}

bool SliceDecoder::decode_intra16x16(int type) {
  const bool has_ac = type > intra16x16_mb_type(Intra16x16Mode::kDc, false);
  const bool horizontal = type == intra16x16_mb_type(Intra16x16Mode::kHorizontal, has_ac);
  const MbSamples* left = intra_left();
  if (horizontal ? left == nullptr : type != intra16x16_mb_type(Intra16x16Mode::kDc, has_ac)) return false;
  if (!parse_residual(has_ac ? 15 : 0, true)) return false;
  for (int plane = 0; plane < kPlanes; ++plane) {
    MbPlane& samples = mb_->samples.planes[plane];
    if (horizontal) {
      kernels_.predict_horizontal(left->planes[plane], samples);
    } else {
      kernels_.predict_dc(left != nullptr ? &left->planes[plane] : nullptr, samples);
    }
    if (qp_.lossless()) {
      add_intra16x16_bypass(plane, horizontal);
    } else {
      add_residual(plane);
    }
  }
  return true;
}

bool SliceDecoder::decode_intra4x4() {
  uint8_t pattern = 0;
  if (!parse_intra4x4_modes() || !parse_pattern(kIntraPattern, pattern) || !parse_residual(pattern, false)) {
    return false;
  }
  for (int plane = 0; plane < kPlanes; ++plane) {
    const CodedPlane& coded = residual_.planes[plane];
    if (qp_.lossless()) {
      kernels_.bypass(coded, mb_->modes, mb_->samples.planes[plane]);
    } else {
      kernels_.inverse_transform(coded, Dequantiser::of(plane_qp(qp_, plane)), mb_->samples.planes[plane]);
    }
  }
  kernels_.intra4x4(mb_->modes, intra_left(), mb_->samples);
  return true;
}

// With no MB above it, an MB's vector is predicted from the left alone (8.4.1.3.1).
bool SliceDecoder::decode_inter() {
  start_mb(MbKind::kInter);
  const Planes* reference = canvas_.reference();
  MotionVector& vector = mb_->vector;
  vector.x = left_->vector.x + bits_.get_signed();
  vector.y = left_->vector.y + bits_.get_signed();
  uint8_t pattern = 0;
  if (reference == nullptr || !within_limit(vector.x) || !within_limit(vector.y) ||
      !parse_pattern(kInterPattern, pattern)) {
    return false;
  }
  if (pattern == 0) shown_qp_ = canvas_.worst_qp(referenced_mbs(canvas_.grid(), at_, vector));
  if (pattern == 0 && canvas_.try_copy(at_, vector, shown_qp_)) {
    mb_->kind = MbKind::kCopy;
    return true;
  }
  canvas_.predict(at_, vector, mb_->samples);
  if (pattern == 0) return true;
  if (!parse_residual(pattern, false)) return false;
  for (int plane = 0; plane < kPlanes; ++plane) add_residual(plane);
  return true;
}

// 8.3.1.1. Where a neighbour is missing, or is an inter MB, the predicted mode is DC.
bool SliceDecoder::parse_intra4x4_modes() {
  const bool has_left = intra_left() != nullptr;
  BitCursor bits = bits_;
  unsigned modes[kBlocksPerPlane];
  unsigned legal = 1;
#pragma GCC unroll 16
  for (int i = 0; i < kBlocksPerPlane; ++i) {
    if (i % 8 == 0) bits.refill();
    const int block = kBlockOrder[i];
    auto predicted = static_cast<unsigned>(Intra4x4Mode::kDc);
    if (block >= 4 && block % 4 != 0) {
      predicted = std::min(modes[block - 4], modes[block - 1]);
    } else if (block >= 4 && has_left) {
      predicted =
          std::min(modes[block - 4], static_cast<unsigned>(left_->modes[static_cast<size_t>(block) + 3]));
    }
    // A set flag takes the predicted mode. A clear one is followed by three bits that name another.
    const auto code = static_cast<unsigned>(bits.peek(4));
    const unsigned same = 0 - (code >> 3);
    modes[block] = (predicted & same) | ((code + (code >= predicted)) & ~same);
    bits.skip(4 + 3 * same);
    legal &= legal_intra4x4_modes(block, has_left) >> modes[block];
    mb_->modes[static_cast<size_t>(block)] = static_cast<Intra4x4Mode>(modes[block]);
  }
  bits_ = bits;
  return legal != 0;
}

bool SliceDecoder::parse_pattern(const uint8_t (&patterns)[16], uint8_t& pattern) {
  const int code = bits_.get_unsigned();
  pattern = patterns[code % 16];
  return code < 16;
}

bool SliceDecoder::parse_residual(uint8_t pattern, bool intra16x16) {
  if (pattern != 0 || intra16x16) {
    const int delta = bits_.get_signed();
    if (delta < kLowestQpDelta || delta > kHighestQpDelta) return false;
    qp_ = {(qp_.value + delta + kQpCount) % kQpCount};
  }
  shown_qp_ = static_cast<uint8_t>(qp_.value);
  return parse_residual_(tables_, bits_, {pattern, intra16x16, left_->kind != MbKind::kNone}, residual_);
}

void SliceDecoder::add_residual(int plane) {
  const CodedPlane& coded = residual_.planes[plane];
  if (!coded.has_blocks && !coded.has_dc) return;
  MbPlane& samples = mb_->samples.planes[plane];
  if (qp_.lossless()) {
    MbPlane residual;
    kernels_.bypass(coded, kDcModes, residual);
    kernels_.add_residual(residual, samples);
  } else {
    kernels_.add_transformed(coded, Dequantiser::of(plane_qp(qp_, plane)), samples);
  }
}

// Our encoder sends no levels in such an MB, so this need not be fast.
void SliceDecoder::add_intra16x16_bypass(int plane, bool horizontal) {
  const CodedPlane& coded = residual_.planes[plane];
  if (!coded.has_blocks && !coded.has_dc) return;
  MbPlane residual;
  kernels_.bypass(coded, kDcModes, residual);
  if (coded.has_dc) {
    const auto dc = placed_levels(coded, kDcBlock);
    for (int block = 0; block < kBlocksPerPlane; ++block) {
      residual.row(block / 4 * 4)[block % 4 * 4] = dc[static_cast<size_t>(block)];
    }
  }
  for (int i = 0; horizontal && i < kMbSize * kMbSize; ++i) {
    if (i % kMbSize != 0)
      residual.samples[i] = static_cast<Sample>(residual.samples[i] + residual.samples[i - 1]);
  }
  kernels_.add_residual(residual, mb_->samples.planes[plane]);
}

}  // namespace airpane::codec
