// Finds the vector that best predicts an MB's luma, for the bits that it costs.
//   neighbours' vectors -> descent in whole samples -> for a seed, a star -> quarter samples
#pragma once

#include <span>

#include "common/base/image.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/motion/kernels.h"
#include "common/codec/motion/search_effort.h"

namespace airpane::codec {

struct SearchRequest {
  MbPosition at;
  Qp qp;
  SearchEffort effort;
  MotionVector predicted;               // what the vector will be coded against
  std::span<const MotionVector> hints;  // other likely vectors
  bool seed = false;  // look out to the range, where a descent alone would stay in the nearest hollow
};

struct SearchResult {
  MotionVector vector;
  bool beats_intra = false;
  int positions = 0;      // how many vectors were tried
  int squared_error = 0;  // of the luma prediction
};

// Threads may share one.
class VectorSearch {
 public:
  explicit VectorSearch(SimdTarget target = best_simd_target())
      : kernels_(motion_kernels(target)), compensator_(target) {}

  // `prediction` gets the luma that the vector points at.
  SearchResult search(ImageView picture, const Planes& reference, const SearchRequest& request,
                      MbPlane& prediction) const;

 private:
  MotionKernels kernels_;
  MotionCompensator compensator_;
};

}  // namespace airpane::codec
