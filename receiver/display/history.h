#pragma once

#include <array>
#include <optional>

#include "common/base/units.h"
#include "receiver/display/block_map.h"
#include "receiver/sink/picture_stats.h"

namespace airpane::receiver {

// The last seconds of the stream, for the graphs.
class History {
 public:
  static constexpr Duration kStep = 100ms;
  static constexpr size_t kSteps = 100;

  struct Step {
    int frames = 0;  // refinements do not count, here or in the latency
    Duration total_latency{};
    Duration worst_latency{};
    DataSize received;
    std::optional<Quality> quality;  // of the screen, at the step's end
  };

  static Instant next_step(Instant now) { return now - now.time_since_epoch() % kStep + kStep; }

  void add(const PresentedPicture& picture, std::optional<Quality> quality);
  // Moves on to `now`.
  void advance(Instant now);
  // The completed steps: 0 is the oldest, and kSteps - 1 the newest.
  const Step& operator[](size_t index) const { return ring_[(current_ + 1 + index) % ring_.size()]; }

 private:
  std::array<Step, kSteps + 1> ring_;
  size_t current_ = 0;  // counts steps since the clock's epoch
};

}  // namespace airpane::receiver
