#include "sender/coding/picture_search.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

// Each cell of this many MBs has one seed.
constexpr codec::MbGrid kCell{8, 4};
// Seeds are searched before the picture's quantiser is chosen.
constexpr codec::Qp kSeedQp{22};

}  // namespace

PictureSearch::PictureSearch(codec::MbGrid grid, const ReferenceMap& references)
    : grid_(grid),
      cells_{(grid.columns + kCell.columns - 1) / kCell.columns, (grid.rows + kCell.rows - 1) / kCell.rows},
      references_(references),
      samples_(grid),
      last_vectors_(static_cast<size_t>(grid.count())),
      seeds_(static_cast<size_t>(cells_.count())),
      vectors_(last_vectors_.size()) {}

void PictureSearch::search_seeds(ImageView pixels, std::span<const int> wanted, codec::SearchEffort effort,
                                 WorkerPool& pool) {
  pixels_ = pixels;
  effort_ = effort;
  for (Seed& seed : seeds_) seed = {.positions = seed.positions};
  for (const int mb : wanted) {
    if (!references_[mb].is(Reference::kReconstructed)) continue;
    const codec::MbPosition at = position_of(grid_, mb);
    const bool central =
        at.column % kCell.columns == kCell.columns / 2 && at.row % kCell.rows == kCell.rows / 2;
    Seed& seed = seeds_[cell_of(at)];
    if (central || !seed.at) seed.at = at;
  }
  pool.run(cells_.rows, [this](int cell_row, int /*worker*/) { search_seed_row(cell_row); });
}

void PictureSearch::search_seed_row(int cell_row) {
  const codec::MbRange cells = cells_.row(cell_row);
  codec::MotionVector left;
  for (Seed& seed :
       std::span(seeds_).subspan(static_cast<size_t>(cells.first), static_cast<size_t>(cells.count))) {
    if (!seed.at) continue;
    const codec::MotionVector hint = last_vector(seed.at->column, seed.at->row);
    const codec::SearchRequest request{*seed.at, kSeedQp, {effort_.range, false}, left, {&hint, 1}, true};
    codec::MbPlane unused;
    const codec::SearchResult found = search_.search(pixels_, samples_.reference(), request, unused);
    left = seed.vector = found.vector;
    seed.positions += found.positions;
  }
}

std::optional<codec::MotionVector> PictureSearch::predict(codec::MbPosition at, codec::Qp qp,
                                                          codec::MotionVector predicted,
                                                          codec::MbSamples& prediction,
                                                          MotionTally& tally) const {
  if (!references_[at.row * grid_.columns + at.column].is(Reference::kReconstructed)) return std::nullopt;
  const codec::MotionVector hints[] = {seeds_[cell_of(at)].vector, last_vector(at.column, at.row),
                                       last_vector(at.column + 1, at.row + 1)};
  const codec::Planes& reference = samples_.reference();
  const codec::SearchResult found =
      search_.search(pixels_, reference, {at, qp, effort_, predicted, hints}, prediction.planes[0]);
  tally += {.searched_mbs = 1, .positions = found.positions, .squared_residual = found.squared_error};
  if (!found.beats_intra || !references_.at(at, found.vector).is(Reference::kReconstructed))
    return std::nullopt;
  for (int plane = 1; plane < codec::kPlanes; ++plane) {
    compensator_.predict_plane(reference, plane, at, found.vector, prediction.planes[plane]);
  }
  return found.vector;
}

void PictureSearch::store(codec::MbPosition at, codec::MotionVector vector, const codec::MbSamples& decoded) {
  samples_.store(at, decoded);
  vectors_[static_cast<size_t>(at.row * grid_.columns + at.column)] = vector;
}

MotionTally PictureSearch::finish_picture() {
  samples_.finish_picture();
  last_vectors_ = vectors_;
  MotionTally work;
  for (Seed& seed : seeds_) work.positions += std::exchange(seed.positions, 0);
  return work;
}

size_t PictureSearch::cell_of(codec::MbPosition at) const {
  return static_cast<size_t>(at.row / kCell.rows * cells_.columns + at.column / kCell.columns);
}

codec::MotionVector PictureSearch::last_vector(int column, int row) const {
  return last_vectors_[static_cast<size_t>(std::min(row, grid_.rows - 1) * grid_.columns +
                                           std::min(column, grid_.columns - 1))];
}

}  // namespace airpane::sender
