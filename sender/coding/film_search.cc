#include "sender/coding/film_search.h"

#include <algorithm>
#include <utility>

namespace airpane::sender {
namespace {

// Each cell of this many MBs has one scout.
constexpr codec::MbGrid kCell{8, 4};
// Scouts set out before the picture's quantiser is chosen.
constexpr codec::Qp kScoutQp{22};

}  // namespace

FilmSearch::FilmSearch(codec::MbGrid grid, const ReferenceMap& references)
    : grid_(grid),
      cells_{(grid.columns + kCell.columns - 1) / kCell.columns, (grid.rows + kCell.rows - 1) / kCell.rows},
      references_(references),
      samples_(grid),
      last_vectors_(static_cast<size_t>(grid.count())),
      scouts_(static_cast<size_t>(cells_.count())),
      vectors_(last_vectors_.size()) {}

void FilmSearch::scout(ImageView pixels, std::span<const int> wanted, codec::SearchEffort effort,
                       WorkerPool& pool) {
  pixels_ = pixels;
  effort_ = effort;
  for (Scout& scout : scouts_) scout = {.positions = scout.positions};
  for (const int mb : wanted) {
    if (!references_[mb].is(Reference::kReconstructed)) continue;
    const codec::MbPosition at = position_of(grid_, mb);
    const bool central =
        at.column % kCell.columns == kCell.columns / 2 && at.row % kCell.rows == kCell.rows / 2;
    Scout& scout = scouts_[cell_of(at)];
    if (central || !scout.at) scout.at = at;
  }
  pool.run(cells_.rows, [this](int cell_row, int /*worker*/) { send_scouts(cell_row); });
}

void FilmSearch::send_scouts(int cell_row) {
  const codec::MbRange cells = cells_.row(cell_row);
  codec::MotionVector left;
  for (Scout& scout :
       std::span(scouts_).subspan(static_cast<size_t>(cells.first), static_cast<size_t>(cells.count))) {
    if (!scout.at) continue;
    const codec::MotionVector hint = last_vector(scout.at->column, scout.at->row);
    const codec::SearchRequest request{*scout.at, kScoutQp, {effort_.range, false}, left, {&hint, 1}, true};
    codec::MbPlane unused;
    const codec::SearchResult found = search_.search(pixels_, samples_.reference(), request, unused);
    left = scout.vector = found.vector;
    scout.positions += found.positions;
  }
}

std::optional<codec::MotionVector> FilmSearch::predict(codec::MbPosition at, codec::Qp qp,
                                                       codec::MotionVector predicted,
                                                       codec::MbSamples& prediction,
                                                       MotionTally& tally) const {
  if (!references_[at.row * grid_.columns + at.column].is(Reference::kReconstructed)) return std::nullopt;
  const codec::MotionVector hints[] = {scouts_[cell_of(at)].vector, last_vector(at.column, at.row),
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

void FilmSearch::store(codec::MbPosition at, codec::MotionVector vector, const codec::MbSamples& decoded) {
  samples_.store(at, decoded);
  vectors_[static_cast<size_t>(at.row * grid_.columns + at.column)] = vector;
}

MotionTally FilmSearch::finish_picture() {
  samples_.finish_picture();
  last_vectors_ = vectors_;
  MotionTally work;
  for (Scout& scout : scouts_) work.positions += std::exchange(scout.positions, 0);
  return work;
}

size_t FilmSearch::cell_of(codec::MbPosition at) const {
  return static_cast<size_t>(at.row / kCell.rows * cells_.columns + at.column / kCell.columns);
}

codec::MotionVector FilmSearch::last_vector(int column, int row) const {
  return last_vectors_[static_cast<size_t>(std::min(row, grid_.rows - 1) * grid_.columns +
                                           std::min(column, grid_.columns - 1))];
}

}  // namespace airpane::sender
