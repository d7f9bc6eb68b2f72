#pragma once

#include <cstdint>

namespace airpane {

// SplitMix64: repeatable from a seed with every standard library. Not for secrets.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return mixed ^ mixed >> 31;
  }
  // In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  bool chance(double probability) { return uniform() < probability; }
  // Both ends included.
  int between(int lowest, int highest) {
    return lowest + static_cast<int>(uniform() * (highest - lowest + 1.0));
  }

 private:
  uint64_t state_;
};

}  // namespace airpane
