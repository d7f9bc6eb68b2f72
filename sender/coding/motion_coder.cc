#include "sender/coding/motion_coder.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

// In `auto`, the search starts when the link forces intra pictures to this quantiser. It saves about
// five steps, so it goes on until the quantiser is finer by more than that.
constexpr int kSearchFromQp = 27;
constexpr int kSearchUntilQp = 19;
// Fewer coded MBs than this share of a picture say nothing of the link.
constexpr int kTellingShare = 32;

// On a link that forces a coarser quantiser, exactness at the edge of a scroll is not worth its bits.
constexpr codec::Qp kExactEdgesUntilQp{30};
constexpr int kEdgeMbs = 2;

// Film has no exact copies. So an MB that has changed this many times in a row, with nothing moving
// exactly, is kept for matching only in one frame of every kFramesPerLook.
constexpr int kChangesOfFilm = 3;
constexpr int kFramesPerLook = 32;
constexpr size_t kMovingShare = 32;

}  // namespace

MotionCoder::MotionCoder(Size size, CodingMode mode)
    : grid_(codec::MbGrid::of(size)),
      mode_(mode),
      search_pays_(mode == CodingMode::kMotion),
      matcher_(size),
      references_(grid_),
      last_vectors_(static_cast<size_t>(grid_.count())),
      copied_(grid_),
      reconstructed_(grid_),
      kept_(grid_),
      copy_origins_(last_vectors_.size()),
      vectors_(last_vectors_.size()),
      tallies_(static_cast<size_t>(grid_.rows)) {}

void MotionCoder::set_effort(codec::SearchEffort effort) {
  effort_ = {std::clamp(effort.range, 0, codec::kLongestSearchRange), effort.sub_pixel};
  make_room_for_search();
}

void MotionCoder::make_room_for_search() {
  if (searching() && !samples_) samples_.emplace(grid_);
}

void MotionCoder::analyse(ImageView pixels, std::span<const int> stale, WorkerPool& pool) {
  pixels_ = pixels;
  make_room_for_search();
  copied_.clear();
  const auto copies = static_cast<size_t>(matcher_.match(pixels, stale, pool));
  scene_moves_ = copies * kMovingShare > stale.size();
  if (copies == 0) return;
  for (const int mb : stale) {
    const std::optional<codec::MotionVector> vector = matcher_.vector_of(mb);
    if (!vector) continue;
    copied_.add(mb);
    copy_origins_[static_cast<size_t>(mb)] = references_.at(position_of(grid_, mb), *vector);
  }
}

void MotionCoder::try_mb(codec::RowEncoder& encoder, codec::MbPosition at, codec::Qp qp) const {
  codec::MbSamples prediction;
  MotionTally unused;
  write(encoder, at, plan(encoder, at, qp, prediction, unused), prediction, nullptr);
}

CodedMb MotionCoder::code(codec::RowEncoder& encoder, codec::MbPosition at, std::optional<codec::Qp> qp,
                          std::optional<Instant> refine_still_since) {
  RowTally& tally = tallies_[static_cast<size_t>(at.row)];
  const Plan refinement{.qp = codec::kLosslessQp};
  codec::MbSamples prediction;
  Plan chosen = qp ? plan(encoder, at, *qp, prediction, tally.motion) : refinement;
  if (!chosen.qp && !chosen.reference.is(Reference::kExact) &&
      refine_still_since >= chosen.reference.still_since) {
    chosen = refinement;
  }
  const bool copy = !chosen.qp;
  const bool reconstruct = searching() && (!copy || chosen.reference.is(Reference::kReconstructed));
  if (copy && reconstruct) compensator_.predict(samples_->reference(), at, *chosen.vector, prediction);

  codec::MbSamples decoded;
  const codec::MbOutcome outcome = write(encoder, at, chosen, prediction, reconstruct ? &decoded : nullptr);
  if (reconstruct) {
    samples_->store(at, decoded);
    reconstructed_.add(index_of(at));
  }
  if (outcome.intra) chosen.vector.reset();
  vectors_[static_cast<size_t>(index_of(at))] = chosen.vector.value_or(codec::MotionVector{});
  if (copy) {
    ++tally.motion.copied_mbs;
    return {chosen.reference.is(Reference::kExact), chosen.vector, chosen.reference.still_since};
  }
  tally.motion.predicted_mbs += chosen.vector ? 1 : 0;
  if (qp) {
    ++tally.coded_mbs;
    tally.qp_sum += qp->value;
  }
  return {outcome.exact, chosen.vector};
}

MotionCoder::Plan MotionCoder::plan(const codec::RowEncoder& encoder, codec::MbPosition at, codec::Qp qp,
                                    codec::MbSamples& prediction, MotionTally& tally) const {
  const int mb = index_of(at);
  if (copied_.contains(mb))
    return {matcher_.vector_of(mb), std::nullopt, copy_origins_[static_cast<size_t>(mb)]};
  // A lossless residual on a prediction that the receiver lacks would not be conformant.
  if (qp.lossless() || (scene_moves_ && qp <= kExactEdgesUntilQp && borders_on_exact_copy(at))) {
    return {.qp = codec::kLosslessQp};
  }
  if (!searching() || !references_[mb].is(Reference::kReconstructed)) return {.qp = qp};
  return {search(encoder, at, qp, prediction, tally), qp};
}

bool MotionCoder::borders_on_exact_copy(codec::MbPosition at) const {
  for (int row = std::max(at.row - kEdgeMbs, 0); row <= std::min(at.row + kEdgeMbs, grid_.rows - 1); ++row) {
    for (int column = std::max(at.column - kEdgeMbs, 0);
         column <= std::min(at.column + kEdgeMbs, grid_.columns - 1); ++column) {
      const int mb = index_of({column, row});
      if (copied_.contains(mb) && copy_origins_[static_cast<size_t>(mb)].is(Reference::kExact)) return true;
    }
  }
  return false;
}

// Hints come from the last picture, as other rows of this one may not be coded yet.
std::optional<codec::MotionVector> MotionCoder::search(const codec::RowEncoder& encoder, codec::MbPosition at,
                                                       codec::Qp qp, codec::MbSamples& prediction,
                                                       MotionTally& tally) const {
  const auto last_vector = [&](int across, int down) {
    const int mb = index_of(
        {std::clamp(at.column + across, 0, grid_.columns - 1), std::clamp(at.row + down, 0, grid_.rows - 1)});
    return last_vectors_[static_cast<size_t>(mb)];
  };
  const codec::MotionVector hints[] = {last_vector(0, 0), last_vector(1, -1), last_vector(1, 1)};
  const codec::Planes& reference = samples_->reference();
  const codec::SearchResult found = search_.search(
      pixels_, reference, {at, qp, effort_, encoder.predicted_vector(at), hints}, prediction.planes[0]);
  tally += {.searched_mbs = 1, .positions = found.positions, .squared_residual = found.squared_error};
  if (!found.beats_intra || !references_.at(at, found.vector).is(Reference::kReconstructed))
    return std::nullopt;
  for (int plane = 1; plane < codec::kPlanes; ++plane) {
    compensator_.predict_plane(reference, plane, at, found.vector, prediction.planes[plane]);
  }
  return found.vector;
}

codec::MbOutcome MotionCoder::write(codec::RowEncoder& encoder, codec::MbPosition at, const Plan& plan,
                                    const codec::MbSamples& prediction, codec::MbSamples* decoded) const {
  if (!plan.vector) return encoder.code_intra(pixels_, at, *plan.qp, decoded);
  return encoder.code_inter(pixels_, at, {*plan.vector, &prediction, plan.qp}, decoded);
}

void MotionCoder::commit(codec::MbRange mbs, const MbLedger& ledger) {
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    const int traits = Reference::kKnown | (ledger.is_exact(mb) ? Reference::kExact : 0) |
                       (reconstructed_.contains(mb) ? Reference::kReconstructed : 0);
    references_[mb] = {ledger.changed_at(mb), static_cast<uint8_t>(ledger.is_stale(mb) ? 0 : traits)};
    last_vectors_[static_cast<size_t>(mb)] = vectors_[static_cast<size_t>(mb)];
    matcher_.forget(mb);
    if (!ledger.is_stale(mb) && worth_keeping(mb, ledger)) kept_.add(mb);
  }
}

bool MotionCoder::worth_keeping(int mb, const MbLedger& ledger) const {
  return scene_moves_ || !fresh_ || ledger.changes_in_a_row(mb) < kChangesOfFilm ||
         frames_ % kFramesPerLook == 0;
}

MotionTally MotionCoder::finish_picture() {
  kept_.for_each_run([this](codec::MbRange mbs) { matcher_.keep(pixels_, mbs); });
  kept_.clear();
  if (samples_) samples_->finish_picture();
  reconstructed_.clear();
  fresh_ = false;

  RowTally total;
  for (RowTally& row : tallies_) {
    total.motion += row.motion;
    total.coded_mbs += row.coded_mbs;
    total.qp_sum += row.qp_sum;
    row = {};
  }
  decide_on_search(total.coded_mbs, total.qp_sum);
  return total.motion;
}

void MotionCoder::decide_on_search(int64_t coded_mbs, int64_t qp_sum) {
  if (mode_ != CodingMode::kAuto || coded_mbs * kTellingShare < grid_.count()) return;
  search_pays_ = qp_sum >= coded_mbs * (search_pays_ ? kSearchUntilQp : kSearchFromQp);
}

void MotionCoder::mark_unknown(int mb) {
  references_[mb] = {};
  matcher_.forget(mb);
}

}  // namespace airpane::sender
