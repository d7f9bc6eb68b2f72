// Chooses the time from a sample's capture to its being heard: the picture's delay, or as little more
// as lets packets arrive in time.
#pragma once

#include <deque>

#include "common/base/time.h"

namespace airpane::receiver {

class PlayoutDelay {
 public:
  // From capture to decoded.
  void add_picture(Duration delay);
  // From capture to arrival; below zero for a packet that was sent ahead.
  void add_packet(Duration delay);
  // How long before it is heard the device asked for a sample.
  void add_device_lead(Duration lead);

  Duration target() const;

 private:
  // Each holds the newest few.
  std::deque<Duration> pictures_;
  std::deque<Duration> packets_;
  std::deque<Duration> device_leads_;
};

}  // namespace airpane::receiver
