// A 3G radio's states and their power, from Ukhanova's thesis. Power is modelled, in milliwatts.
//   PCH --activity--> FACH --buffer above B--> DCH --T3--> FACH --idle for T2--> PCH
#pragma once

#include <optional>

#include "common/base/units.h"

namespace airpane::lab {

struct RadioSettings {
  double fach_mw = 0;
  double dch_mw = 0;
  DataSize threshold;   // B
  Duration dch_time{};  // T3
  double pch_mw = 30;
  BitRate fach_rate = BitRate::bps(16e3);
  BitRate dch_rate = BitRate::mbps(2);
  Duration idle_time = 12s;  // T2, which the thesis does not give
};

inline constexpr RadioSettings kNokiaN900{400, 890, DataSize::bytes(8000), 9s};
inline constexpr RadioSettings kCarrier{460, 800, DataSize::bytes(543), 5s};

// Changes of state take no time.
class Radio {
 public:
  enum class State { kPch, kFach, kDch };

  explicit Radio(const RadioSettings& settings) : settings_(settings) {}

  // Data comes at this rate for a span that is short beside the timers.
  void pass(Duration span, BitRate offered);

  State state() const { return state_; }
  double millijoules() const { return millijoules_; }
  int promotions() const { return promotions_; }  // to DCH

 private:
  RadioSettings settings_;
  State state_ = State::kPch;
  double buffered_bits_ = 0;
  Duration timer_{};  // in DCH, since it began; in FACH, since the last data
  double millijoules_ = 0;
  int promotions_ = 0;
};

// Runs a Radio for whole cycles. Here and below, the rate is between FACH's and DCH's.
double steady_power_mw(const RadioSettings& settings, BitRate rate);

struct RadioLimits {
  std::optional<double> messages_per_second;  // of signalling
  std::optional<Duration> delay;              // in FACH, where the buffer fills
  std::optional<DataSize> buffer;
};

// B and T3 for the least power at this rate, within the limits (equations 13, 18, 23 and 25 to 27).
RadioSettings tuned_radio(RadioSettings settings, BitRate rate, const RadioLimits& limits = {});
// The highest rate that a radio tuned with no limits carries on this power.
BitRate rate_within_power(const RadioSettings& settings, double milliwatts);

// Within DCH, on the uplink: packets of this size, this far apart.
double uplink_packet_power_mw(DataSize packet, Duration interval);

}  // namespace airpane::lab
