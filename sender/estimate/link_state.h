#pragma once

#include <algorithm>

#include "common/base/units.h"
#include "common/wire/packet.h"
#include "sender/estimate/speed_meter.h"

namespace airpane::sender {

// What a rate controller knows of the channel. Sizes and rates count every byte on the wire.
struct LinkState {
  BitRate capacity = BitRate::mbps(1);
  Duration round_trip{};  // without any queue of our own
  Duration jitter{};
  Duration stall_wait{};  // the part of the jitter that is the link standing still
  double loss = 0;
  Duration latency_budget{};  // the paper's L

  DataSize unsent;    // waiting in the sender, for a first or a further try
  DataSize backlog;   // the paper's b(t): `unsent`, and what is queued in the network
  Instant rested_at;  // when the link will have been idle, however the capacity is misjudged

  SpeedMeter decoder;

  Duration backlog_time() const { return backlog / capacity; }
  // Whether more coding would leave soon, rather than only wait in the sender.
  bool wants_more() const {
    // Enough for the pacer's next burst, and for the step of coding that follows it.
    constexpr Duration kCodingLead = 1500us;
    return unsent < std::max(capacity * kCodingLead, DataSize::bytes(wire::kMaxDatagramBytes));
  }
};

}  // namespace airpane::sender
