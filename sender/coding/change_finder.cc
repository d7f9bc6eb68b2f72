#include "sender/coding/change_finder.h"

#include <array>

namespace airpane::sender {

using codec::kMbSize;

ChangeFinder::ChangeFinder(codec::MbGrid grid) : grid_(grid), damaged_(grid) {
  damaged_.add(codec::MbRange{0, grid.count()});
}

void ChangeFinder::update(ImageView pixels, std::span<const Rect> damage, Instant captured, WorkerPool& pool,
                          MbLedger& ledger) {
  for (const Rect reported : damage) {
    const Rect area = intersection(reported, Rect::of(pixels.size));
    const int first = area.x / kMbSize;
    const int count = (area.right() + kMbSize - 1) / kMbSize - first;
    for (int row = area.y / kMbSize; row * kMbSize < area.bottom(); ++row) {
      damaged_.add(codec::MbRange{grid_.row(row).first + first, count});
    }
  }
  runs_.clear();
  damaged_.for_each_run([this](codec::MbRange run) { runs_.push_back(run); });
  damaged_.clear();

  pool.run(static_cast<int>(runs_.size()), [&](int index, int /*worker*/) {
    const codec::MbRange run = runs_[static_cast<size_t>(index)];
    std::array<uint64_t, codec::MbGrid::of(kLargestPicture).columns> row;
    const std::span hashes(row.data(), static_cast<size_t>(run.count));
    reader_.hash(pixels, {run.first % grid_.columns, run.first / grid_.columns}, hashes);
    ledger.record_source(run.first, hashes, captured);
  });
}

}  // namespace airpane::sender
