// Chooses the time from a sample's capture to its being heard: the picture's delay, or as little more
// as lets packets arrive in time.
#pragma once

#include <deque>
#include <optional>

#include "common/base/time.h"

namespace airpane::receiver {

class PlayoutDelay {
 public:
  // From capture until it is handed to the window.
  void add_picture(Instant now, Duration delay);
  // A packet that was sent ahead arrives before its capture time.
  void add_packet(Instant arrived, Instant captured);
  // How long before it is heard the device asked for a sample.
  void add_device_lead(Instant now, Duration lead);

  Duration target(Instant now) const;

 private:
  struct Measured {
    Instant time;
    Duration delay;
  };
  // The newest few. Each counts only for some seconds, so that no past delay outlives a silence.
  using History = std::deque<Measured>;

  static void remember(History& history, Measured measured, size_t most);
  static std::optional<Duration> quantile(const History& history, Instant since, double share,
                                          size_t fewest = 1);

  History pictures_;
  History packets_;
  History device_leads_;
  std::optional<Instant> last_arrival_;
  Instant backlog_end_ = Instant::min();  // as a capture time
};

}  // namespace airpane::receiver
