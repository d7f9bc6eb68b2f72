// Estimates the sender's clock from round trips. The quickest trips are trusted, as an offset's error
// is at most half of its trip; a line through them gives the drift.
#pragma once

#include <optional>

#include "common/base/ring.h"
#include "common/base/time.h"

namespace airpane::receiver {

struct ClockExchange {
  Instant we_sent;
  Instant they_received;  // these two on the sender's clock
  Instant they_sent;
  Instant we_received;
};

struct ClockOffset {
  Duration ahead{};  // our clock minus the sender's
  Duration error{};
};

class ClockSync {
 public:
  void add(const ClockExchange& exchange);
  // Nothing before the first exchange.
  std::optional<ClockOffset> offset(Instant now) const;

 private:
  struct Sample {
    Instant time;
    ClockOffset offset;
  };
  void fit_drift();
  ClockOffset aged(const Sample& sample, Instant now) const;

  Ring<Sample> best_;  // the quickest of each recent interval
  Instant interval_began_;
  std::optional<double> drift_;
  std::optional<Sample> tightest_;
};

}  // namespace airpane::receiver
