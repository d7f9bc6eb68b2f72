// How many datagrams the path loses, and in what runs. Only a datagram's own arrival counts, so one
// that the receiver recovers from repair packets is lost all the same.
#pragma once

#include "common/base/ring.h"
#include "common/base/time.h"
#include "common/wire/packet.h"

namespace airpane::sender {

// Gilbert's model.
struct LossPattern {
  double share = 0;
  double run_length = 1;  // the mean, in datagrams
};

class LossMeter {
 public:
  // Forgets the datagrams below this that are not yet judged. Nothing is counted before the first call.
  void start_at(wire::PacketNumber number);
  // The receiver's count of all arrivals, before those that the same feedback lists are handled.
  void handle_arrival_count(uint64_t count);
  // Of a datagram that was sent, in any order. `now` is when the report came.
  void handle_arrival(Instant now, wire::PacketNumber number);
  // After the arrivals of each feedback. Losses to congestion are not prepared for, as repair packets would
  // only add to it.
  void judge(Instant now, bool congested);

  double recent_share() const { return recent_of_any_cause_.mean(); }
  // What to prepare for: it rises with the recent share, and falls slowly, as runs are rare.
  LossPattern pattern() const;

 private:
  // Of about the last `memory` values, or of all while there are fewer.
  class MovingMean {
   public:
    explicit MovingMean(double memory) : keep_(1 - 1 / memory) {}
    void add(bool value);
    double mean() const { return weight_ > 0 ? sum_ / weight_ : 0; }

   private:
    double keep_;
    double sum_ = 0;
    double weight_ = 0;
  };
  struct Fate {
    Instant passed;  // when it, or a later one, was first reported
    bool arrived = false;
  };

  // In datagrams: enough to tell a loss of 1% from none, and to hold five runs of 8 at that loss.
  static constexpr double kShortMemory = 256;
  static constexpr double kLongMemory = 4096;

  void count(bool lost, bool congested);

  bool started_ = false;
  Ring<Fate> unjudged_;
  uint64_t arrival_count_ = 0;
  uint64_t unreported_ = 0;  // arrivals whose feedback was lost, so that we do not know their numbers
  wire::PacketNumber congested_below_ = 0;
  bool in_run_ = false;
  MovingMean recent_of_any_cause_{kShortMemory};
  MovingMean recent_{kShortMemory};
  MovingMean lasting_{kLongMemory};
  MovingMean run_starts_{kLongMemory};
};

}  // namespace airpane::sender
