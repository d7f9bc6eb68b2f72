#include "tools/lab/emulator/channel_60ghz.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>

#include "common/base/random.h"

namespace airpane::lab {
namespace {

struct RadioMode {
  double mbps;
  double sensitivity_dbm;  // where 8% of 2048-byte frames are lost
};

// The standard's single-carrier modes, by MCS.
constexpr std::array<RadioMode, 14> kRadioModes{{{25.8, -70},
                                                 {412, -61},
                                                 {825, -58},
                                                 {1650, -55},
                                                 {1320, -59},
                                                 {440, -65},
                                                 {880, -62},
                                                 {1760, -58},
                                                 {2640, -56},
                                                 {3080, -54},
                                                 {3290, -53},
                                                 {3300, -52},
                                                 {3960, -50},
                                                 {5280, -46}}};
constexpr double kWorstBitErrorRate = 1e-4;
constexpr int kRadioAttempts = 11;
constexpr Duration kMedianCrossing = 100ms;

// Assumptions.
constexpr double kDbPerDecadeOfErrors = 1;
constexpr std::array kRadioPacketBytes{256, 512, 1024, 2048, 4092, 8192};
constexpr int kRadioHeaderBytes = 14;
constexpr Duration kRadioPacketGap = 2us;
constexpr double kClearPowerDbm = -52;
constexpr double kWanderDb = 1;
constexpr Duration kWanderTime = 1s;
constexpr Duration kMeanTimeBetweenCrossings = 3s;
constexpr double kCrossingLogSpread = 0.6;
constexpr double kMeanShadowDb = 20;
constexpr double kShadowSpreadDb = 6;
constexpr Duration kShadowEdge = 30ms;

constexpr Duration kChannelTick = 1ms;
constexpr Duration kChannelPeriod = 5min;
constexpr double kPowerStepDb = 0.25;

double bit_error_rate(const RadioMode& mode, double power_dbm) {
  const double at_sensitivity = 1 - std::pow(1 - 0.08, 1.0 / (2048 * 8));
  return at_sensitivity * std::pow(10, (mode.sensitivity_dbm - power_dbm) / kDbPerDecadeOfErrors);
}

double standard_normal(Random& random) {
  const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
  return radius * std::cos(2 * std::numbers::pi * random.uniform());
}

// One person's passage. Its length is measured at half its depth in dB.
struct Crossing {
  Duration start{};
  Duration length{};
  double depth_db = 0;

  Duration end() const { return start + length + kShadowEdge; }
  double shadow_db(Duration time) const {
    return depth_db *
           std::clamp(to_seconds(std::min(time - start, end() - time)) / to_seconds(kShadowEdge), 0.0, 1.0);
  }
};

Crossing crossing_after(Duration time, Random& random) {
  return {.start = time + scaled(kMeanTimeBetweenCrossings, -std::log(1 - random.uniform())),
          .length = scaled(kMedianCrossing, std::exp(kCrossingLogSpread * standard_normal(random))),
          .depth_db = std::max(0.0, kMeanShadowDb + kShadowSpreadDb * standard_normal(random))};
}

}  // namespace

RadioChoice choose_radio_mode(double power_dbm) {
  RadioChoice best;
  for (size_t mode = 0; mode < kRadioModes.size(); ++mode) {
    const double errors = bit_error_rate(kRadioModes[mode], power_dbm);
    if (errors >= kWorstBitErrorRate) continue;
    for (const int bytes : kRadioPacketBytes) {
      const DataSize sent = DataSize::bytes(bytes + kRadioHeaderBytes);
      const double failure = 1 - std::pow(1 - errors, sent.in_bits());
      const double loss = std::pow(failure, kRadioAttempts);
      const double attempts = (1 - loss) / (1 - failure);
      const Duration airtime = sent / BitRate::mbps(kRadioModes[mode].mbps) + kRadioPacketGap;
      const BitRate throughput = DataSize::bytes(bytes) / airtime * (1 / attempts);
      if (throughput * (1 - loss) > best.throughput * (1 - best.loss))
        best = {static_cast<int>(mode), bytes, errors, throughput, loss};
    }
  }
  return best;
}

Schedule channel_60ghz(uint64_t seed) {
  Random random(seed);
  const double kept = std::exp(-to_seconds(kChannelTick) / to_seconds(kWanderTime));
  double wander_db = kWanderDb * standard_normal(random);
  Crossing crossing = crossing_after(0s, random);
  std::map<long, RadioChoice> choices;
  std::vector<CapacityStep> steps;
  for (Duration time{}; time < kChannelPeriod; time += kChannelTick) {
    if (time >= crossing.end()) crossing = crossing_after(time, random);
    wander_db = kept * wander_db + kWanderDb * std::sqrt(1 - kept * kept) * standard_normal(random);
    const long level = std::lround((kClearPowerDbm + wander_db - crossing.shadow_db(time)) / kPowerStepDb);
    const auto [entry, is_new] = choices.try_emplace(level);
    RadioChoice& choice = entry->second;
    if (is_new) choice = choose_radio_mode(static_cast<double>(level) * kPowerStepDb);
    if (steps.empty() || steps.back().rate != choice.throughput)
      steps.push_back({time, choice.throughput, choice.loss});
  }
  return Schedule(std::move(steps), kChannelPeriod);
}

}  // namespace airpane::lab
