// The vector search over whole pictures: the receiver's samples, and where each MB should start looking.
// An MB's result depends only on finished pictures and on its left neighbour, so rows can run in any order.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/inter/reference_pictures.h"
#include "common/codec/motion/vector_search.h"
#include "sender/coding/motion_tally.h"
#include "sender/coding/reference_map.h"

namespace airpane::sender {

class PictureSearch {
 public:
  // `references` says which samples are the receiver's, and must outlive this.
  PictureSearch(codec::MbGrid grid, const ReferenceMap& references);

  // Before a picture's first predict(). A few of `wanted` search the whole range, for the rest to follow.
  void search_seeds(ImageView pixels, std::span<const int> wanted, codec::SearchEffort effort,
                    WorkerPool& pool);
  // Nothing if intra coding is likely to do better, or the reference is not usable.
  std::optional<codec::MotionVector> predict(codec::MbPosition at, codec::Qp qp,
                                             codec::MotionVector predicted, codec::MbSamples& prediction,
                                             MotionTally& tally) const;
  void predict_copy(codec::MbPosition at, codec::MotionVector vector, codec::MbSamples& prediction) const {
    compensator_.predict(samples_.reference(), at, vector, prediction);
  }

  // Threads may store different MBs at once.
  void store(codec::MbPosition at, codec::MotionVector vector, const codec::MbSamples& decoded);
  // Returns the seeds' work.
  MotionTally finish_picture();

 private:
  struct Seed {
    std::optional<codec::MbPosition> at;
    codec::MotionVector vector;
    int positions = 0;
  };

  void search_seed_row(int cell_row);
  size_t cell_of(codec::MbPosition at) const;
  codec::MotionVector last_vector(int column, int row) const;

  codec::MbGrid grid_;
  codec::MbGrid cells_;
  const ReferenceMap& references_;
  codec::VectorSearch search_;
  codec::MotionCompensator compensator_;
  codec::ReferencePictures samples_;
  std::vector<codec::MotionVector> last_vectors_;

  // Of the open picture.
  ImageView pixels_;
  codec::SearchEffort effort_;
  std::vector<Seed> seeds_;
  std::vector<codec::MotionVector> vectors_;
};

}  // namespace airpane::sender
