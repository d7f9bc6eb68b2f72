#include "common/codec/encoder/mb_writer.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace airpane::codec {
namespace {

constexpr auto kDcMode = static_cast<uint8_t>(Intra4x4Mode::kDc);

// coded_block_pattern -> its code
constexpr std::array<BitString, 16> pattern_codes(const uint8_t (&patterns)[16]) {
  std::array<BitString, 16> codes{};
  for (int number = 0; number < 16; ++number) codes[patterns[number]] = unsigned_golomb(number);
  return codes;
}
constexpr auto kIntraPatternCodes = pattern_codes(kIntraPattern);
constexpr auto kInterPatternCodes = pattern_codes(kInterPattern);

// prev_intra4x4_pred_mode_flag and rem_intra4x4_pred_mode, by [predicted][actual].
constexpr Code kModeCodes[3][4] = {
    {{1, 1}, {0, 4}, {1, 4}}, {{0, 4}, {1, 1}, {1, 4}}, {{0, 4}, {1, 4}, {1, 1}}};

bool all_horizontal(const BlockModes& modes) {
  return std::ranges::all_of(modes.at,
                             [](uint8_t mode) { return Intra4x4Mode{mode} == Intra4x4Mode::kHorizontal; });
}

}  // namespace

void MbWriter::write_lossy_intra(Qp qp) {
  Residual residual;
  const Quantiser& quantiser = intra_quantiser(qp);
  const Intra16x16Mode mode =
      kernels_.code_intra16x16(source_, left_samples(), quantiser, residual, next_.samples);
  const bool has_ac = residual.pattern() != 0;
  out_.put(unsigned_golomb(intra_offset_ + intra16x16_mb_type(mode, has_ac)));
  write_qp(qp);
  write_residual(residual, has_ac ? kWholePattern : 0);
  leave_intra();
  if (decoded_ == nullptr) return;
  MbBlocks samples;
  predict_intra16x16(mode, left_samples(), samples);
  kernels_.reconstruct(residual, quantiser, samples);
  kernels_.store_samples(samples, *decoded_);
}

void MbWriter::write_lossless_intra() {
  Residual residual;
  BlockModes modes;
  kernels_.code_lossless_intra(source_, left_samples(), residual, modes);
  leave_exact_intra();
  const int pattern = residual.pattern();
  if (pattern == 0 && all_horizontal(modes)) {
    // The left column continues. Intra 16x16 says so in a third of the bits, at any quantiser.
    out_.put(unsigned_golomb(intra_offset_ + intra16x16_mb_type(Intra16x16Mode::kHorizontal, false)));
    write_qp(left_.qp);
    residual.separate_dc = true;
    std::ranges::fill(residual.dc_nonzero, 0);
  } else {
    out_.put(unsigned_golomb(intra_offset_ + kMbTypeIntra4x4));
    write_modes(modes);
    out_.put(kIntraPatternCodes[static_cast<size_t>(pattern)]);
    next_.qp = left_.qp;
    if (pattern != 0) write_qp(kLosslessQp);
  }
  write_residual(residual, pattern);
}

void MbWriter::write_pcm() {
  out_.put(unsigned_golomb(intra_offset_ + kMbTypePcm));
  out_.align();
  MbSamples rows;
  kernels_.store_samples(source_, rows);
  BitSink out = out_;
  for (const MbPlane& plane : rows.planes) {
    for (const Sample* four = plane.samples; four != std::end(plane.samples); four += 4) {
      for (int i = 0; i < 4; ++i) out.add(static_cast<uint64_t>(four[i]), kSampleBits);
      out.flush();
    }
  }
  out_ = out;
  leave_exact_intra();
  std::memset(&next_.counts, kBlockPositions, sizeof next_.counts);
  next_.qp = left_.qp;
}

void MbWriter::write_inter(const InterMb& mb, const InterResidual& residual) {
  const int pattern = residual.pattern();
  out_.put(unsigned_golomb(kMbTypeInter16x16) + signed_golomb(mb.vector.x - left_.vector.x));
  out_.put(signed_golomb(mb.vector.y - left_.vector.y) + kInterPatternCodes[static_cast<size_t>(pattern)]);
  next_ = {.vector = mb.vector, .qp = left_.qp, .kind = MbContext::Kind::kInter};
  if (pattern == 0) return;
  write_qp(*mb.qp);
  write_residual(residual.levels(), pattern);
}

// With constrained_intra_pred, an inter MB offers no samples.
const EdgeSamples* MbWriter::left_samples() const {
  return left_.kind == MbContext::Kind::kIntra ? &left_.samples : nullptr;
}

// 8.3.1.1
void MbWriter::write_modes(const BlockModes& modes) {
  const bool has_left = left_samples() != nullptr;
  BitSink out = out_;
#pragma GCC unroll 16
  for (int nth = 0; nth < kBlocks; ++nth) {
    const int column = kBlockOrder[nth] % 4, row = kBlockOrder[nth] / 4;
    uint8_t predicted = kDcMode;
    if (row > 0 && (column > 0 || has_left)) {
      const uint8_t beside = column > 0 ? modes.at[lane_of(column - 1, row)] : left_.modes[row];
      predicted = std::min(beside, modes.at[lane_of(column, row - 1)]);
    }
    const Code code = kModeCodes[predicted][modes.at[lane_of(column, row)]];
    out.add(code.bits, code.length);
    if (nth % 8 == 7) out.flush();
  }
  out_ = out;
  std::memcpy(next_.modes, modes.at + kRightLane, sizeof next_.modes);
}

void MbWriter::write_qp(Qp qp) {
  out_.put(qp == left_.qp ? signed_golomb(0) : signed_golomb(qp_delta(left_.qp, qp)));
  next_.qp = qp;
}

void MbWriter::write_residual(const Residual& residual, int pattern) {
  const EdgeCounts* left = left_.kind != MbContext::Kind::kAbsent ? &left_.counts : nullptr;
  kernels_.write_residual(residual, pattern, left, next_.counts, out_);
}

void MbWriter::leave_intra() {
  next_.kind = MbContext::Kind::kIntra;
  next_.vector = {};
  std::ranges::fill(next_.modes, kDcMode);
}

void MbWriter::leave_exact_intra() {
  leave_intra();
  next_.samples = right_edge(source_);
  if (decoded_ != nullptr) kernels_.store_samples(source_, *decoded_);
}

}  // namespace airpane::codec
