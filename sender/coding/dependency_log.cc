#include "sender/coding/dependency_log.h"

#include <algorithm>

#include "sender/coding/reference_map.h"

namespace airpane::sender {
namespace {

// Pictures in which every MB has its own vector. Intra pictures and scrolls take far less room.
constexpr size_t kFullPictures = 16;
// Bounds the log of pictures that take no room. It is 17 s at 60 Hz, far longer than a packet is tried.
constexpr size_t kMostPictures = 1024;

}  // namespace

DependencyLog::DependencyLog(codec::MbGrid grid, PictureNumber first_picture)
    : grid_(grid),
      first_picture_(first_picture),
      open_rows_(static_cast<size_t>(grid.rows)),
      lost_(grid),
      taint_{codec::MbSet(grid), codec::MbSet(grid)} {
  starts_.push(0);
}

void DependencyLog::finish_picture() {
  const size_t room = (kFullPictures - 1) * static_cast<size_t>(grid_.count());
  while (runs_.size() > room || starts_.size() > kMostPictures) {
    settle_before(first_picture_ + static_cast<PictureNumber>(starts_.begin()) + 1);
  }
  for (std::vector<Run>& row : open_rows_) {
    for (const Run& run : row) runs_.push(run);
    row.clear();
  }
  starts_.push(runs_.end());
}

void DependencyLog::settle_before(PictureNumber picture) {
  starts_.drop_below(
      static_cast<uint64_t>(std::clamp<PictureNumber>(picture - first_picture_, 0, last_entry())));
  runs_.drop_below(starts_.front());
}

const DependencyLog::Taint& DependencyLog::trace_losses() {
  std::ranges::sort(losses_, {}, &Loss::picture);
  const auto oldest = static_cast<PictureNumber>(starts_.begin());
  const PictureNumber first = losses_.empty() ? last_entry() : losses_.front().picture;
  taint_.open.clear();
  if (first < oldest) taint_.open.add({0, grid_.count()});

  auto loss = losses_.begin();
  for (PictureNumber picture = std::max(first, oldest); picture <= last_entry(); ++picture) {
    lost_.clear();
    for (; loss != losses_.end() && loss->picture <= picture; ++loss) {
      if (loss->picture == picture) lost_.add(loss->mbs);
    }
    taint_.finished = taint_.open;
    if (picture == last_entry()) break;
    const auto index = static_cast<uint64_t>(picture);
    for (uint64_t run = starts_[index]; run != starts_[index + 1]; ++run) trace(runs_[run]);
  }
  for (const std::vector<Run>& row : open_rows_) {
    for (const Run& run : row) trace(run);
  }
  losses_.clear();
  return taint_;
}

// MBs that a lost slice skipped do not depend on it.
void DependencyLog::trace(const Run& run) {
  for (int mb = run.mbs.first; mb < run.mbs.end(); ++mb) {
    bool tainted = lost_.contains(mb);
    if (run.vector) {
      for_each_referenced_mb(grid_, position_of(grid_, mb), *run.vector,
                             [&](int origin) { tainted |= taint_.finished.contains(origin); });
    }
    if (tainted) {
      taint_.open.add(mb);
    } else {
      taint_.open.remove({mb, 1});
    }
  }
}

}  // namespace airpane::sender
