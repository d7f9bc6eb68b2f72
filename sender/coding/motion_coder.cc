#include "sender/coding/motion_coder.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

// `auto` ends the search when the same data would buy intra coding this quantiser.
constexpr codec::Qp kIntraAgainQp{32};
// This is fine enough that the link is not the limit, whatever the data.
constexpr codec::Qp kAmpleQp{18};
// Fewer coded MBs than this share of a picture say nothing of the link.
constexpr int kSignificantShare = 32;

// On a link that forces a coarser quantiser, exactness at the edge of a scroll is not worth its bits.
constexpr codec::Qp kExactEdgesUntilQp{30};
// How far from an exact copy that edge reaches.
constexpr int kEdgeMbs = 2;
// New text further from it is exact too while that costs at most twice as much, as it is sent only once.
constexpr codec::Qp kExactTextUntilQp{22};

// Film has no exact copies. So an MB that has changed this many times in a row, with nothing moving
// exactly, is kept for matching only in one frame of every kFramesPerLook.
constexpr int kChangesOfFilm = 3;
constexpr int kFramesPerLook = 32;
// The scene moves if more than one dirty MB in this many is an exact copy. Fewer may be chance.
constexpr size_t kMovingShare = 32;

}  // namespace

MotionCoder::MotionCoder(Size size, CodingMode mode)
    : grid_(codec::MbGrid::of(size)),
      mode_(mode),
      search_pays_(mode == CodingMode::kMotion),
      matcher_(size),
      references_(grid_),
      copied_(grid_),
      lossless_until_(static_cast<size_t>(grid_.count())),
      reconstructed_(grid_),
      kept_(grid_),
      copy_origins_(static_cast<size_t>(grid_.count())),
      tallies_(static_cast<size_t>(grid_.rows)) {}

void MotionCoder::set_effort(codec::SearchEffort effort) {
  effort_ = {std::clamp(effort.range, 0, codec::kLongestSearchRange), effort.sub_pixel};
}

void MotionCoder::analyse(ImageView pixels, std::span<const int> dirty, TextMap& text, WorkerPool& pool) {
  if (intra_only_) return;
  pixels_ = pixels;
  copied_.clear();
  const auto copies = static_cast<size_t>(matcher_.match(pixels, dirty, pool));
  scene_moves_ = copies * kMovingShare > dirty.size();
  stays_exact_ = false;
  if (copies == 0 && !searching()) return;
  uncopied_.clear();
  for (const int mb : dirty) {
    if (const std::optional<codec::MotionVector> vector = matcher_.vector_of(mb)) {
      copied_.add(mb);
      copy_origins_[static_cast<size_t>(mb)] = references_.at(position_of(grid_, mb), *vector);
      stays_exact_ |= scene_moves_ && copy_origins_[static_cast<size_t>(mb)].is(Reference::kExact);
    } else {
      uncopied_.push_back(mb);
    }
  }
  if (stays_exact_) find_edges(text);
  if (!searching()) return;
  if (!search_) search_.emplace(grid_, references_);
  search_->search_seeds(pixels, uncopied_, effort_, pool);
}

bool MotionCoder::try_intra_only() {
  intra_only_ = !searching() && !scene_moves_;
  if (intra_only_) copied_.clear();
  return intra_only_;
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
  if (copy && reconstruct) search_->predict_copy(at, *chosen.vector, prediction);

  codec::MbSamples decoded;
  const codec::MbOutcome outcome = write(encoder, at, chosen, prediction, reconstruct ? &decoded : nullptr);
  if (reconstruct) {
    search_->store(at, chosen.vector.value_or(codec::MotionVector{}), decoded);
    reconstructed_.add(index_of(at));
  }
  if (outcome.intra) chosen.vector.reset();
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
  if (qp.lossless() || (stays_exact_ && qp <= lossless_until_[static_cast<size_t>(mb)])) {
    return {.qp = codec::kLosslessQp};
  }
  if (!searching()) return {.qp = qp};
  return {search_->predict(at, qp, encoder.predicted_vector(at), prediction, tally), qp};
}

void MotionCoder::find_edges(TextMap& text) {
  for (const int mb : uncopied_) {
    codec::Qp& until = lossless_until_[static_cast<size_t>(mb)];
    if (borders_on_exact_copy(position_of(grid_, mb))) {
      until = kExactEdgesUntilQp;
    } else {
      until = text.is_text(mb) ? kExactTextUntilQp : codec::kLosslessQp;
    }
  }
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

codec::MbOutcome MotionCoder::write(codec::RowEncoder& encoder, codec::MbPosition at, const Plan& plan,
                                    const codec::MbSamples& prediction, codec::MbSamples* decoded) const {
  if (!plan.vector) return encoder.code_intra(pixels_, at, *plan.qp, decoded);
  return encoder.code_inter(pixels_, at, {*plan.vector, &prediction, plan.qp}, decoded);
}

void MotionCoder::commit(codec::MbRange mbs, const MbLedger& ledger) {
  for (int mb = mbs.first; mb < mbs.end(); ++mb) {
    const int traits = Reference::kKnown | (ledger.is_exact(mb) ? Reference::kExact : 0) |
                       (reconstructed_.contains(mb) ? Reference::kReconstructed : 0);
    references_[mb] = {ledger.changed_at(mb), static_cast<uint8_t>(ledger.is_dirty(mb) ? 0 : traits)};
    matcher_.forget(mb);
    if (!ledger.is_dirty(mb) && worth_keeping(mb, ledger)) kept_.add(mb);
  }
}

bool MotionCoder::worth_keeping(int mb, const MbLedger& ledger) const {
  return scene_moves_ || !fresh_ || ledger.changes_in_a_row(mb) < kChangesOfFilm ||
         frames_ % kFramesPerLook == 0;
}

MotionTally MotionCoder::finish_picture(const IntraTrial& intra_fits) {
  kept_.for_each_run([this](codec::MbRange mbs) { matcher_.keep(pixels_, mbs); });
  kept_.clear();
  reconstructed_.clear();
  fresh_ = false;

  RowTally total;
  if (search_) total.motion = search_->finish_picture();
  for (RowTally& row : tallies_) {
    total.motion += row.motion;
    total.coded_mbs += row.coded_mbs;
    total.qp_sum += row.qp_sum;
    row = {};
  }
  decide_on_search(total, intra_fits);
  intra_only_ = false;
  return total.motion;
}

void MotionCoder::decide_on_search(const RowTally& total, const IntraTrial& intra_fits) {
  if (mode_ != CodingMode::kAuto || total.coded_mbs * kSignificantShare < grid_.count()) return;
  const codec::Qp mean{static_cast<int>(total.qp_sum / total.coded_mbs)};
  if (mean >= kSearchFromQp) {
    search_pays_ = true;
  } else if (mean <= kAmpleQp || !searching()) {
    search_pays_ = false;
  } else if (std::ssize(uncopied_) >= total.coded_mbs) {  // unless a loss has renewed the list
    search_pays_ = !intra_fits(uncopied_, kIntraAgainQp);
  }
}

void MotionCoder::mark_unknown(int mb) {
  references_[mb] = {};
  matcher_.forget(mb);
}

}  // namespace airpane::sender
