// Finds one MB's vector, on luma: candidates and a descent in whole samples, then steps along the gradient.
#pragma once

#include <bit>
#include <cstdlib>
#include <span>

#include "common/codec/film/picture_store.h"

namespace airpane::codec::film {

// About what CABAC takes for a vector's difference from its prediction.
inline int vector_bits(MotionVector vector, MotionVector predicted) {
  static constexpr auto kBits = [] {
    std::array<uint8_t, 256> bits{};
    for (unsigned size = 0; size < bits.size(); ++size)
      bits[size] = static_cast<uint8_t>(2 * std::bit_width(size));
    return bits;
  }();
  const auto bits = [](int difference) {
    return kBits[std::min(static_cast<size_t>(std::abs(difference)), kBits.size() - 1)];
  };
  return bits(vector.x - predicted.x) + bits(vector.y - predicted.y);
}

// Each thread has its own.
class MotionSearch {
 public:
  explicit MotionSearch(const PictureStore& store) : store_(store), kernels_(store.kernels()) {}

  // Starts on an MB, with `predicted` as the best vector so far. The source is borrowed.
  void begin(const MbBytes& source, MbPosition at, MotionVector predicted, int sad_lambda);
  // As P_Skip's vector, which takes no bits.
  void try_still();
  // Each may be any vector.
  void search(std::span<const MotionVector> hints);
  // Fractions of a sample.
  void refine();
  // Whole samples at growing distances, for motion that no neighbour knows of yet.
  MotionVector look_around(int range);

  MotionVector vector() const { return vector_; }
  int sad() const { return sad_; }
  // The best vector's. Only its luma is filled in.
  MbBytes& prediction() { return predictions_[best_]; }

 private:
  struct Whole {
    MotionVector vector;
    int cost = INT32_MAX;
  };

  int rate(MotionVector vector) const { return vector_bits(vector, predicted_) * sad_lambda_ / 16; }
  void try_whole(MotionVector vector, Whole& best) const;
  const uint8_t* block_at(MotionVector vector) const;
  void descend(Whole& best) const;
  bool try_vector(MotionVector vector, int rate);
  bool follow_gradient();

  const PictureStore& store_;
  const FilmKernels& kernels_;
  const uint8_t* source_ = nullptr;
  MbPosition at_;
  MotionVector predicted_;
  int sad_lambda_ = 0;

  MotionVector vector_;
  int sad_ = 0;
  int cost_ = 0;
  int best_ = 0;
  MbBytes predictions_[2] = {};
};

}  // namespace airpane::codec::film
