#include "tools/lab/systems/radio_power/radio_states.h"

#include <algorithm>
#include <cmath>

namespace airpane::lab {
namespace {

// For going to DCH and back. The thesis does not give it.
constexpr double kMessagesPerCycle = 10;

}  // namespace

void Radio::pass(Duration span, BitRate offered) {
  buffered_bits_ += offered.in_bps() * to_seconds(span);
  if (state_ == State::kPch && buffered_bits_ > 0) state_ = State::kFach;
  if (state_ == State::kPch) {
    millijoules_ += settings_.pch_mw * to_seconds(span);
    return;
  }
  const bool dedicated = state_ == State::kDch;
  timer_ = dedicated || buffered_bits_ == 0 ? timer_ + span : 0s;
  millijoules_ += (dedicated ? settings_.dch_mw : settings_.fach_mw) * to_seconds(span);
  const BitRate rate = dedicated ? settings_.dch_rate : settings_.fach_rate;
  buffered_bits_ = std::max(0.0, buffered_bits_ - rate.in_bps() * to_seconds(span));
  if (timer_ >= (dedicated ? settings_.dch_time : settings_.idle_time)) {
    state_ = dedicated ? State::kFach : State::kPch;
    timer_ = {};
  }
  if (state_ == State::kFach && buffered_bits_ > static_cast<double>(settings_.threshold.in_bits())) {
    state_ = State::kDch;
    timer_ = {};
    ++promotions_;
  }
}

double steady_power_mw(const RadioSettings& settings, BitRate rate) {
  // The first cycle starts from an empty buffer, so it is left out.
  constexpr int kCycles = 4;
  constexpr int kTicksPerCycle = 4000;
  const Duration tick =
      (settings.dch_time + settings.threshold / (rate - settings.fach_rate)) / kTicksPerCycle;
  Radio radio(settings);
  while (radio.promotions() == 0) radio.pass(tick, rate);
  const double before = radio.millijoules();
  Duration elapsed{};
  for (; radio.promotions() <= kCycles; elapsed += tick) radio.pass(tick, rate);
  return (radio.millijoules() - before) / to_seconds(elapsed);
}

RadioSettings tuned_radio(RadioSettings settings, BitRate rate, const RadioLimits& limits) {
  const BitRate filling = rate - settings.fach_rate;
  const BitRate draining = settings.dch_rate - rate;
  const Duration shortest_cycle =
      from_seconds(kMessagesPerCycle / limits.messages_per_second.value_or(HUGE_VAL));
  settings.threshold =
      limits.messages_per_second ? (filling + draining) * (shortest_cycle / 4) : draining * settings.dch_time;
  if (limits.delay) settings.threshold = std::min(settings.threshold, filling * *limits.delay);
  if (limits.buffer) settings.threshold = std::min(settings.threshold, *limits.buffer);
  settings.dch_time = std::max(settings.threshold / draining, shortest_cycle - settings.threshold / filling);
  return settings;
}

BitRate rate_within_power(const RadioSettings& settings, double milliwatts) {
  const double share = (milliwatts - settings.fach_mw) / (settings.dch_mw - settings.fach_mw);
  return settings.fach_rate + (settings.dch_rate - settings.fach_rate) * std::clamp(share, 0.0, 1.0);
}

double uplink_packet_power_mw(DataSize packet, Duration interval) {
  // As measured on a Nokia N900. The power that grows with a packet's size is not published.
  constexpr double kDchMw = 855.6;
  constexpr double kBlockMillijoules = 0.4532;
  constexpr DataSize kTransportBlock = DataSize::bits(20'000);
  return kDchMw + std::ceil(packet / kTransportBlock) * kBlockMillijoules / to_seconds(interval);
}

}  // namespace airpane::lab
