#include "common/codec/film_encoder/mb_encoder.h"

#include <limits>

namespace airpane::codec::film {
namespace {

constexpr int kLumaBytes = kMbSize * kMbSize;
constexpr int kChromaBytes = kChromaRows * kMbSize;
constexpr int kBlockBytes = kBlockSize * kBlockSize;
constexpr float kNoRival = std::numeric_limits<float>::max();

// What an MB's header takes beyond a skipped one's, without its vector or its modes.
constexpr float kInterBits = 3, kIntraBits = 8;
// A mode that is not the predicted one takes three more bits.
constexpr int kOtherModeBits = 3;
// The shortcuts below were set on camera clips and a cartoon. Each saves more time than it costs in bytes.
// Errors, in squared quantiser steps. Below the first two, hardly a level pays for itself. Above the third,
// some always do, so the free vector's residual is not worth a transform.
constexpr float kNegligibleLumaError = 48, kNegligibleChromaError = 0.4F, kHopelessError = 48;
// The coarse part of an error falls on a sixteenth of the coefficients, so it reaches a level that much
// sooner.
constexpr int kCoarseWeight = 14;
// Levels that take fewer bits than these leave a new vector, or intra prediction, too little to gain.
constexpr float kBitsWorthASearch = 16, kBitsWorthIntra = 60;
// A vector that errs by less than this fraction of the MB's own variation is within a sample of the best.
constexpr int kCloseVectorSixteenths = 9;
// About what an intra MB's header costs, in squared steps.
constexpr float kRippleWorthIntra = 1;
// A block that errs by less than so many changes of mode cost gains nothing from the slanting modes.
constexpr int kModeChangesOfAPlainBlock = 12;

}  // namespace

CodedMb& MbEncoder::code_intra(const MbTask& task) {
  try_intra_luma(task, kNoRival);
  return finish_intra(task);
}

CodedMb& MbEncoder::code_pcm(const MbTask& task) {
  intra_.info = kPcmMb;
  intra_.pcm = task.source;
  reconstructor_.reconstruct(task.at, task.near, intra_);
  return intra_;
}

CodedMb& MbEncoder::code_predicted(const MbTask& task) {
  const MotionVector predicted = predicted_vector(task.near), skipping = skip_vector(task.near);
  store_.reference().prefetch_ahead(task.at, predicted);
  store_.open().prefetch_ahead(task.at, {});
  search_.begin(task.source, task.at, predicted, task.terms.sad_lambda);
  if (skipping != predicted) search_.try_still();
  inter_.info.reset();
  luma_worth_ = {};
  error_ = kernels_.prediction_error(task.source.luma, search_.prediction().luma);

  // Most MBs end here: the vector that costs nothing leaves nothing, or little, that is worth coding.
  const float step = task.terms.squared_step;
  const bool negligible =
      static_cast<float>(error_.squared + kCoarseWeight * error_.coarse) < kNegligibleLumaError * step;
  const bool probed = !negligible && static_cast<float>(error_.squared) < kHopelessError * step;
  if (probed) choose_inter_luma(task);
  if (!negligible && (!probed || luma_worth_.bits > kBitsWorthASearch))
    search_further(task, skipping, probed);

  if (may_be_intra(task)) {
    const float cost = inter_cost(task, skipping);
    if (try_intra_luma(task, cost) < cost) return finish_intra(task);
  }
  return finish_inter(task, skipping);
}

void MbEncoder::search_further(const MbTask& task, MotionVector skipping, bool probed) {
  const MotionVector first = search_.vector();
  const PredictionError first_error = error_;
  if (variation(task) * kCloseVectorSixteenths < search_.sad() * 16) {
    const Neighbours& near = task.near;
    const auto [seed, earlier] = survey_.hints(task.at);
    const MotionVector hints[] = {near.left->vector, near.above->vector, near.above_right->vector, seed,
                                  earlier};
    search_.search(hints);
  }
  search_.refine();
  const bool moved = search_.vector() != first;
  if (moved) error_ = kernels_.prediction_error(task.source.luma, search_.prediction().luma);
  if (moved || !probed) choose_inter_luma(task);
  if (moved && first == skipping && static_cast<float>(first_error.squared) <= inter_cost(task, skipping)) {
    search_.begin(task.source, task.at, skipping, task.terms.sad_lambda);
    inter_.info.reset();
    luma_worth_ = {};
    error_ = first_error;
  }
}

float MbEncoder::inter_cost(const MbTask& task, MotionVector skipping) const {
  const auto error = static_cast<float>(error_.squared);
  if (search_.vector() == skipping && inter_.info.coded_luma == 0) return error;
  const auto bits = static_cast<float>(vector_bits(search_.vector(), predicted_vector(task.near)));
  return error - luma_worth_.saving + (kInterBits + bits) * task.terms.lambda;
}

void MbEncoder::choose_inter_luma(const MbTask& task) {
  luma_worth_ = chooser_.choose_luma(task.source.luma, search_.prediction().luma, task.terms, inter_);
}

CodedMb& MbEncoder::finish_inter(const MbTask& task, MotionVector skipping) {
  MbInfo& info = inter_.info;
  MbBytes& prediction = search_.prediction();
  info.vector = search_.vector();
  info.qp = static_cast<uint8_t>(task.terms.qp.value);
  store_.predict_chroma(task.at, info.vector, prediction.chroma, kMbSize);
  const auto chroma_error =
      static_cast<float>(kernels_.packed_ssd(task.source.chroma, prediction.chroma, kChromaBytes));
  const Worth chroma =
      chroma_error < kNegligibleChromaError * task.terms.squared_step
          ? Worth{}
          : chooser_.choose_chroma(task.source.chroma, prediction.chroma, task.terms, inter_);
  const bool skipped =
      info.vector == skipping && luma_worth_.saving + chroma.saving <= kInterBits * task.terms.lambda;
  if (skipped) info.coded_luma = info.coded_dc = info.coded_ac = 0;
  info.type = skipped ? MbType::kSkip : MbType::kInter;
  const Area area = store_.open().mb(task.at);
  copy_mb(area_of(prediction), area);
  if (info.has_levels()) reconstructor_.add_inter_residual(inter_, area);
  return inter_;
}

// Intra prediction reaches about four lines on average, so it errs by about as much as lines that far apart
// differ.
int MbEncoder::variation(const MbTask& task) const {
  constexpr int kFourLines = 4 * kMbSize;
  return kernels_.packed_sad(task.source.luma, task.source.luma + kFourLines, kLumaBytes - kFourLines);
}

bool MbEncoder::may_be_intra(const MbTask& task) const {
  if (luma_worth_.bits > kBitsWorthIntra) return variation(task) < search_.sad();
  // The interpolation filter sharpens a little. Over many pictures that turns specks in a smooth area into
  // ripples, too weak for any level to remove, and the prediction then has detail that the source lacks.
  const auto margin = static_cast<int>(kRippleWorthIntra * task.terms.squared_step);
  if (error_.fine() <= margin) return false;
  static constexpr MbBytes kBlack{};
  return error_.fine() - margin > kernels_.prediction_error(task.source.luma, kBlack.luma).fine();
}

LumaMode MbEncoder::choose_mode(const MbTask& task, int block, Area area, uint8_t* prediction) const {
  const Sides sides = Sides::of_block(task.near, block);
  IntraTaps taps;
  gather_taps(area.block(block), area.stride, sides, taps);
  alignas(64) uint8_t source[kBlockBytes];
  const uint8_t* corner = area_of(task.source).block(block);
  for (int y = 0; y < kBlockSize; ++y) std::memcpy(source + y * kBlockSize, corner + y * kMbSize, kBlockSize);
  const LumaMode expected = predicted_mode(intra_.info, task.near, block);
  const int other_mode_cost = kOtherModeBits * task.terms.sad_lambda / 16;
  // The cost, with the mode in its low bits.
  int best = INT32_MAX;
  const int good_enough = kModeChangesOfAPlainBlock * other_mode_cost;
  for (int index = 0; index < kLumaModes; ++index) {
    const auto mode = static_cast<LumaMode>(index);
    if (mode > LumaMode::kDc && mode != expected && best >> 4 < good_enough) continue;
    if (!sides.allow(mode)) continue;
    kernels_.predict_intra(taps, mode, prediction);
    const int cost =
        kernels_.packed_sad(source, prediction, kBlockBytes) + (mode == expected ? 0 : other_mode_cost);
    best = std::min(best, cost << 4 | index);
  }
  const auto mode = static_cast<LumaMode>(best & 15);
  kernels_.predict_intra(taps, mode, prediction);
  return mode;
}

// Each block is predicted from those before it, so trying them is coding them.
float MbEncoder::try_intra_luma(const MbTask& task, float to_beat) {
  const Area area = store_.open().mb(task.at);
  MbInfo& info = intra_.info;
  info.reset();
  info.type = MbType::kIntra;
  info.qp = static_cast<uint8_t>(task.terms.qp.value);
  // Blocks that are not predicted yet then add no error.
  std::memcpy(intra_prediction_.luma, task.source.luma, kLumaBytes);
  float overhead = kIntraBits * task.terms.lambda, cost = 0;
  for (int block = 0; block < kBlocksPerMb && cost < to_beat; ++block) {
    alignas(64) uint8_t prediction[kBlockBytes];
    const LumaMode mode = choose_mode(task, block, area, prediction);
    if (mode != predicted_mode(info, task.near, block)) overhead += kOtherModeBits * task.terms.lambda;
    info.modes[static_cast<size_t>(block)] = mode;
    place_block(prediction, area.block(block), area.stride);
    place_block(prediction, area_of(intra_prediction_).block(block), kMbSize);
    overhead -=
        chooser_.choose_intra_block(task.source.luma, intra_prediction_.luma, block, task.terms, intra_)
            .saving;
    reconstructor_.add_luma_block(intra_, block, area);
    cost = overhead +
           static_cast<float>(kernels_.packed_ssd(task.source.luma, intra_prediction_.luma, kLumaBytes));
  }
  return cost;
}

CodedMb& MbEncoder::finish_intra(const MbTask& task) {
  const Area area = store_.open().mb(task.at);
  const Sides sides = Sides::of_block(task.near, 0);
  int least = INT32_MAX;
  for (const ChromaMode mode : {ChromaMode::kDc, ChromaMode::kHorizontal, ChromaMode::kVertical}) {
    if (!sides.allow(mode)) continue;
    alignas(64) uint8_t prediction[kChromaBytes];
    predict_intra_chroma(area.chroma, area.stride, sides, mode, prediction, kMbSize);
    const int cost = kernels_.packed_sad(task.source.chroma, prediction, kChromaBytes) +
                     static_cast<int>(mode) * task.terms.sad_lambda / 16;
    if (cost >= least) continue;
    least = cost;
    intra_.info.chroma_mode = mode;
    std::memcpy(intra_prediction_.chroma, prediction, kChromaBytes);
  }
  copy_rows<kChromaRows>(intra_prediction_.chroma, kMbSize, area.chroma, area.stride);
  chooser_.choose_chroma(task.source.chroma, intra_prediction_.chroma, task.terms, intra_);
  reconstructor_.add_chroma(intra_, area);
  return intra_;
}

}  // namespace airpane::codec::film
