// The thesis's 60 GHz link, fed by 20 km of fibre and received by an envelope detector.
#pragma once

#include <cmath>

#include "common/base/units.h"

namespace airpane::lab {

inline constexpr BitRate kFastFibreRate = BitRate::mbps(1250);
inline constexpr BitRate kSlowFibreRate = BitRate::mbps(312.5);

// Its equation 5. It leaves out the optical noise, so it is far too high: 73 dB at a metre.
inline double published_snr_db(double metres) {
  constexpr double kPowerDbm = -6, kAntennasDb = 40, kReceiverGainDb = 44.7, kNoiseFiguresDb = 26;
  constexpr double kLossAtAMetreDb = 57.5, kPathLossExponent = 1.77;
  constexpr double kThermalNoiseMw = 1.380649e-23 * 298 * 3.8e9 * 1e3;
  return kPowerDbm + kAntennasDb + kReceiverGainDb - kLossAtAMetreDb -
         10 * kPathLossExponent * std::log10(metres) - 10 * std::log10(kThermalNoiseMw) - kNoiseFiguresDb;
}

// exp(-SNR / 2) / 2, where a slower stream has more energy in each bit. One offset stands for the missing
// noise: the fast stream loses a few packets in a hundred at 2 m, where the thesis sees it lose its lead.
inline double fibre_bit_error_rate(double metres, BitRate rate) {
  constexpr double kAnchorMetres = 2;
  constexpr double kAnchorErrorRate = 1e-6;
  const double gain = std::pow(10, (published_snr_db(metres) - published_snr_db(kAnchorMetres)) / 10);
  return std::pow(2 * kAnchorErrorRate, gain * (kFastFibreRate / rate)) / 2;
}

}  // namespace airpane::lab
