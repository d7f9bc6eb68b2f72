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
  int mbs = 0;
  damaged_.for_each_run([&](codec::MbRange run) {
    runs_.push_back(run);
    mbs += run.count;
  });
  damaged_.clear();

  const auto hash_run = [&](int index, int /*worker*/) {
    const codec::MbRange run = runs_[static_cast<size_t>(index)];
    std::array<uint64_t, codec::MbGrid::of(kLargestPicture).columns> row;
    const std::span hashes(row.data(), static_cast<size_t>(run.count));
    reader_.hash(pixels, {run.first % grid_.columns, run.first / grid_.columns}, hashes);
    ledger.record_source(run.first, hashes, captured);
  };
  // Fewer take less time than waking a thread does.
  constexpr int kMbsWorthThreads = 1000;
  if (mbs >= kMbsWorthThreads) return pool.run(static_cast<int>(runs_.size()), hash_run);
  for (int index = 0; index < std::ssize(runs_); ++index) hash_run(index, 0);
}

}  // namespace airpane::sender
