// PPSNR, from Ukhanova's thesis (equation 2.15): PSNR, less what a low frame rate takes away.
#pragma once

#include <algorithm>
#include <cmath>

namespace airpane::sender {

inline double perceptual_psnr_db(double psnr_db, double frames_per_second) {
  // The thesis predicts a and c from a clip's activity, but does not give the coefficients. With these,
  // 40 dB loses under 1 dB at full rate, and 6 dB at 7.5 frames a second.
  constexpr double kA = -1;
  constexpr double kC = -3.7;
  // It takes all rates from this one up as equally good.
  constexpr double kSmoothRate = 25;
  return psnr_db *
         (1 - std::exp(kA - 1e5 * std::min(frames_per_second, kSmoothRate) * std::pow(psnr_db, kC)));
}

}  // namespace airpane::sender
