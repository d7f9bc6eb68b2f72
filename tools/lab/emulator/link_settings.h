// What one direction of an emulated link does. docs/links.md explains each part.
#pragma once

#include <optional>
#include <vector>

#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

// Counted from the link's start. All that leaves the bottleneck meanwhile is lost.
struct Outage {
  Duration start{};
  Duration length{};
};

// Probabilities run from 0 to 1.
struct LinkSettings {
  Schedule capacity;                   // counts IP and UDP headers; a BitRate converts to it
  Duration queue_time = 100ms;         // the drop-tail queue holds this much of capacity.nominal(),
  std::optional<DataSize> queue_size;  // or exactly this much
  DataSize burst;                      // passes at once after an idle spell, as with tc's tbf

  Duration delay{};
  Duration jitter{};       // up to this much more delay, which keeps the order
  Duration aggregation{};  // the mean time between the bunches in which datagrams come out

  double loss = 0;
  double burst_loss = 0;      // the share of datagrams that is lost in runs,
  double burst_length = 8;    // and the mean length of a run
  double bit_error_rate = 0;  // one error loses a packet, so large ones suffer more
  std::vector<Outage> outages;

  double reordering = 0;         // the share of datagrams that is held back,
  Duration reorder_delay = 3ms;  // and for how long
  double duplication = 0;

  BitRate cross_traffic;  // constant, through the same queue
  bool tcp_flow = false;  // a bulk CUBIC flow through the same queue

  size_t mtu = 65535;        // a larger packet is dropped
  size_t header_bytes = 28;  // IPv4 and UDP; 48 with IPv6
};

// The way back: the same, but with no bottleneck.
inline LinkSettings return_direction(LinkSettings settings) {
  settings.capacity = kUnlimited;
  return settings;
}

}  // namespace airpane::lab
