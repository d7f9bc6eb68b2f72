// Finds MBs that are exact copies of earlier pixels, at any distance: scrolls and dragged windows.
//   hashes of a few places -> the vectors that they vote for -> each MB compared, pixel by pixel
// The method: docs/motion.md.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/inter/mb_set.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/motion/block_index.h"

namespace airpane::codec {

class ExactMatcher {
 public:
  explicit ExactMatcher(Size size, SimdTarget target = best_simd_target());

  // Copies MBs of one row, for later pictures to match. Threads may keep or forget different MBs at once.
  void keep(ImageView picture, MbRange mbs);
  void forget(int mb) { kept_.remove({mb, 1}); }

  // Looks for each of `changed`, which is in raster order, among the kept pixels. Returns how many it found.
  int match(ImageView picture, std::span<const int> changed, WorkerPool& pool);
  // For an MB that the last match() looked for.
  std::optional<MotionVector> vector_of(int mb) const {
    const int8_t choice = choices_[static_cast<size_t>(mb)];
    return choice == kNoMatch ? std::nullopt : std::optional(candidates_[static_cast<size_t>(choice)].vector);
  }

 private:
  static constexpr int8_t kNoMatch = -1;
  struct Candidate {
    MotionVector vector;
    int votes = 0;
  };

  bool matches(int mb, MotionVector vector) const;
  void vote_for_recent_vectors();
  void vote_by_hash();
  void index_unexplained_mbs();
  void probe(int mb);
  void vote(MotionVector vector);
  void assign_winners(WorkerPool& pool);
  void assign(std::span<const int> mbs, size_t first_candidate);

  MotionKernels kernels_;
  MbGrid grid_;
  AlignedArray<Pixel> storage_;
  MutableImageView kept_pixels_;
  MbSet kept_;
  std::vector<MotionVector> recent_;  // those of the last picture that had any

  // Of one match().
  ImageView picture_;
  std::span<const int> changed_;
  std::vector<int> unmatched_;
  std::vector<int> unexplained_;
  MbSet explained_;
  BlockIndex index_;
  std::vector<Candidate> ballot_;
  std::vector<Candidate> candidates_;
  std::vector<int8_t> choices_;
};

}  // namespace airpane::codec
