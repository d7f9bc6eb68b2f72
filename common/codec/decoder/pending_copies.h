// The MBs of the open picture that only repeat pixels of the last one. A scroll is then one move in place.
#pragma once

#include <vector>

#include "common/base/image.h"
#include "common/codec/inter/mb_set.h"
#include "common/codec/inter/motion_compensation.h"

namespace airpane::codec {

class PendingCopies {
 public:
  explicit PendingCopies(MbGrid grid)
      : grid_(grid), mbs_(grid), vectors_(static_cast<size_t>(grid.count())) {}

  // The vector is in whole samples, and stays within the picture. Threads may add different MBs at once.
  void add(int mb, MotionVector vector) {
    mbs_.add(mb);
    vectors_[static_cast<size_t>(mb)] = vector;
  }
  const MbSet& mbs() const { return mbs_; }
  void clear() { mbs_.clear(); }

  // Only one vector can be followed in place. This keeps the leading one, and calls drop(mb, vector) for the
  // rest.
  template <typename Drop>
  void keep_leading_vector(const Drop& drop) {
    find_leading_vector();
    mbs_.for_each_run([&](MbRange run) {
      for (int mb = run.first; mb < run.end(); ++mb) {
        if (vectors_[static_cast<size_t>(mb)] == leading_) continue;
        mbs_.remove({mb, 1});
        drop(mb, vectors_[static_cast<size_t>(mb)]);
      }
    });
  }
  // After keep_leading_vector(). `pixels` holds whole MBs.
  void move(MutableImageView pixels);

 private:
  void find_leading_vector();
  void move_row(MutableImageView pixels, std::span<const MbRange> runs, bool backwards) const;

  MbGrid grid_;
  MbSet mbs_;
  std::vector<MotionVector> vectors_;
  MotionVector leading_;
  std::vector<MbRange> runs_;
};

}  // namespace airpane::codec
