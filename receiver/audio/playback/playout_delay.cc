#include "receiver/audio/playback/playout_delay.h"

#include <algorithm>
#include <vector>

namespace airpane::receiver {
namespace {

constexpr size_t kPicturesRemembered = 31;
constexpr size_t kPacketsRemembered = 300;
constexpr size_t kLeadsRemembered = 100;
// Fewer say little: the first picture, often a still screen's only one, is the slowest.
constexpr size_t kFewestPictures = 3;
constexpr Duration kLongestPictureDelay = 500ms;
constexpr Duration kSafetyMargin = 1ms;
// To wait for rare late packets, audio trails the picture by no more than this.
constexpr Duration kLongestTrail = 35ms;
// This share of packets is waited for in any case, as late audio is better than broken audio.
constexpr double kUsualShare = 0.97;

void remember(std::deque<Duration>& newest, Duration value, size_t count) {
  if (newest.size() == count) newest.pop_front();
  newest.push_back(value);
}

Duration quantile_of(const std::deque<Duration>& values, double share) {
  if (values.empty()) return {};
  std::vector<Duration> sorted(values.begin(), values.end());
  const auto chosen = sorted.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(sorted.size() - 1));
  std::ranges::nth_element(sorted, chosen);
  return *chosen;
}

}  // namespace

void PlayoutDelay::add_picture(Duration delay) {
  remember(pictures_, std::clamp<Duration>(delay, 0s, kLongestPictureDelay), kPicturesRemembered);
}

void PlayoutDelay::add_packet(Duration delay) { remember(packets_, delay, kPacketsRemembered); }

void PlayoutDelay::add_device_lead(Duration lead) { remember(device_leads_, lead, kLeadsRemembered); }

Duration PlayoutDelay::target() const {
  const Duration picture = pictures_.size() < kFewestPictures ? 0s : quantile_of(pictures_, 0.5);
  const Duration device = quantile_of(device_leads_, kUsualShare) + kSafetyMargin;
  const Duration for_most = quantile_of(packets_, kUsualShare) + device;
  const Duration for_all = quantile_of(packets_, 1) + device;
  return std::max({picture, for_most, std::min(for_all, picture + kLongestTrail)});
}

}  // namespace airpane::receiver
