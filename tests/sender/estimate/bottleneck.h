#pragma once

#include <algorithm>

#include "sender/estimate/capacity_estimate.h"

namespace airpane::sender {

inline constexpr DataSize kPacket = DataSize::bytes(1250);

// A link with a queue, whose far end has a clock of its own.
struct Bottleneck {
  // Sends the next packet, and the one after it at `pace`.
  Delivery carry(BitRate pace) {
    free_at = std::max(free_at, now) + kPacket / rate;
    const Duration wait = turn > 0s ? turn - free_at.time_since_epoch() % turn : Duration{};
    const Delivery delivery{train, now, free_at + wait + 77h, kPacket};
    now += kPacket / pace;
    return delivery;
  }
  void stall_for(Duration span) { free_at = std::max(free_at, now) + span; }
  // Lets the queue drain, and begins a new train.
  void rest(Duration span) {
    now = std::max(free_at, now) + span;
    ++train;
  }

  BitRate rate;
  Duration turn{};  // a radio hands packets over only this often
  Instant now{1h};
  Instant free_at;
  uint64_t train = 1;
};

}  // namespace airpane::sender
