#pragma once

#include <cmath>
#include <cstdint>

#include "common/codec/format.h"

namespace airpane::sender {

// What motion coding did in one picture. Trials for estimate() are not counted.
struct MotionTally {
  int64_t copied_mbs = 0;  // exact matches, which take no search and no residual
  int64_t searched_mbs = 0;
  int64_t predicted_mbs = 0;  // searched, and then coded as inter or skipped
  int64_t positions = 0;      // the vectors that the search tried
  int64_t squared_residual = 0;

  // The standard deviation, about zero, of the searched MBs' luma less its best prediction.
  double residual_deviation() const {
    const auto samples = static_cast<double>(searched_mbs * codec::kMbSize * codec::kMbSize);
    return searched_mbs > 0 ? std::sqrt(static_cast<double>(squared_residual) / samples) : 0;
  }

  MotionTally& operator+=(const MotionTally& other) {
    copied_mbs += other.copied_mbs;
    searched_mbs += other.searched_mbs;
    predicted_mbs += other.predicted_mbs;
    positions += other.positions;
    squared_residual += other.squared_residual;
    return *this;
  }
};

}  // namespace airpane::sender
