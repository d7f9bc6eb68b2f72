// Hashes the damaged MBs of each source picture, for the ledger to tell which really changed.
#pragma once

#include <span>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/encoder/mb_reader.h"
#include "common/codec/inter/mb_set.h"
#include "sender/coding/mb_ledger.h"

namespace airpane::sender {

class ChangeFinder {
 public:
  explicit ChangeFinder(codec::MbGrid grid);

  // The first time, every MB counts as damaged. Damage may reach outside the picture.
  void update(ImageView pixels, std::span<const Rect> damage, Instant captured, WorkerPool& pool,
              MbLedger& ledger);

 private:
  codec::MbGrid grid_;
  codec::MbReader reader_;
  codec::MbSet damaged_;
  std::vector<codec::MbRange> runs_;
};

}  // namespace airpane::sender
