#include "tools/lab/report/scale.h"

#include <algorithm>

namespace airpane::lab {
namespace {

constexpr std::array kRoundDigits{1.0, 2.0, 5.0, 10.0};
constexpr double kRoundingSlack = 1e-9;

double decade_of(double value) { return std::pow(10, std::floor(std::log10(value))); }

double round_up(double value) {
  const double decade = decade_of(value);
  return decade *
         *std::lower_bound(kRoundDigits.begin(), kRoundDigits.end() - 1, value / decade - kRoundingSlack);
}

double round_down(double value) {
  const double decade = decade_of(value);
  return decade * *std::prev(std::upper_bound(kRoundDigits.begin() + 1, kRoundDigits.end(),
                                              value / decade + kRoundingSlack));
}

}  // namespace

Scale::Scale(Spacing spacing, Span values, Span pixels) : pixels_(pixels) {
  constexpr double kWideRatio = 30;
  constexpr double kSmallestOnLogScale = 1e-4;
  if (!std::isfinite(values.to - values.from) || values.to < values.from) values = {0, 1};
  const bool wide = values.from > 0 && values.to > kWideRatio * values.from;
  logarithmic_ = spacing == Spacing::kLogarithmic || (spacing == Spacing::kLogarithmicIfWide && wide);
  if (logarithmic_) {
    lay_out_logarithmic(
        {std::max(values.from, kSmallestOnLogScale), std::max(values.to, kSmallestOnLogScale)});
  } else if (spacing == Spacing::kExact) {
    lay_out_linear(values, false);
  } else {
    lay_out_linear({std::min(values.from, 0.0), values.to}, true);
  }
}

void Scale::lay_out_linear(Span values, bool round_limits) {
  const double least_range = std::max(1e-6, std::abs(values.to) * 1e-6);
  if (values.to - values.from < least_range) values.to = values.from + std::max(1.0, least_range);
  const double wanted_steps = std::clamp(std::abs(pixels_.to - pixels_.from) / 60, 6.0, 12.0);
  const double step = round_up((values.to - values.from) / wanted_steps);
  limits_ =
      round_limits ? Span{std::floor(values.from / step) * step, std::ceil(values.to / step) * step} : values;
  const auto last = static_cast<int64_t>(std::floor(limits_.to / step + kRoundingSlack));
  for (auto tick = static_cast<int64_t>(std::ceil(limits_.from / step - kRoundingSlack)); tick <= last;
       ++tick) {
    ticks_.push_back(static_cast<double>(tick) * step);
  }
}

void Scale::lay_out_logarithmic(Span values) {
  limits_ = {round_down(values.from), round_up(std::max(values.to, values.from * 1.01))};
  const bool decades_only = limits_.to / limits_.from > 2000;
  double tick = limits_.from;
  while (tick < limits_.to * 1.01) {
    if (!decades_only || tick < decade_of(tick * 1.01) * 1.01) ticks_.push_back(tick);
    tick = round_up(tick * 1.01);
  }
}

double Scale::pixel(double value) const {
  value = std::clamp(value, limits_.from, limits_.to);
  const double share = logarithmic_ ? std::log(value / limits_.from) / std::log(limits_.to / limits_.from)
                                    : (value - limits_.from) / (limits_.to - limits_.from);
  return std::lerp(pixels_.from, pixels_.to, share);
}

}  // namespace airpane::lab
