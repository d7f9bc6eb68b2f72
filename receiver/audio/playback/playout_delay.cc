#include "receiver/audio/playback/playout_delay.h"

#include <algorithm>
#include <vector>

namespace airpane::receiver {
namespace {

// Half a second at 60 Hz, so that the sound soon follows a change in the picture's delay.
constexpr size_t kPicturesRemembered = 31;
// All that come within kPacketMemory.
constexpr size_t kPacketsRemembered = 300;
// Enough writes to the device for kUsualShare to leave out the slowest few.
constexpr size_t kLeadsRemembered = 100;
// Fewer say little: the first picture, often a still screen's only one, is the slowest.
constexpr size_t kFewestPictures = 3;
// A picture that takes longer is a stall, for which the sound should not wait.
constexpr Duration kLongestPictureDelay = 500ms;
// For decoding, and for the wake-up of the playing thread.
constexpr Duration kSafetyMargin = 1ms;
// To wait for rare late packets, audio trails the picture by no more than this.
constexpr Duration kLongestTrail = 35ms;
// This share of packets is waited for in any case, as late audio is better than broken audio.
constexpr double kUsualShare = 0.97;
// Spans a radio's occasional stalls, and lets the delay fall again soon after the last.
constexpr Duration kPacketMemory = 3s;
// Long enough to hold three slides.
constexpr Duration kPictureMemory = 5s;
// A longer gap between packets is a pause or a silence, and no jitter that a buffer should absorb.
constexpr Duration kLongestStall = 250ms;
// After such a gap, a packet may be this much later than usual without counting as its backlog.
constexpr Duration kBacklogMargin = 20ms;

}  // namespace

void PlayoutDelay::remember(History& history, Measured measured, size_t most) {
  if (history.size() == most) history.pop_front();
  history.push_back(measured);
}

std::optional<Duration> PlayoutDelay::quantile(const History& history, Instant since, double share,
                                               size_t fewest) {
  std::vector<Duration> delays;
  delays.reserve(history.size());
  for (const Measured& measured : history) {
    if (measured.time >= since) delays.push_back(measured.delay);
  }
  if (delays.size() < fewest) return std::nullopt;
  const auto chosen = delays.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(delays.size() - 1));
  std::ranges::nth_element(delays, chosen);
  return *chosen;
}

void PlayoutDelay::add_picture(Instant now, Duration delay) {
  remember(pictures_, {now, std::clamp<Duration>(delay, 0s, kLongestPictureDelay)}, kPicturesRemembered);
}

void PlayoutDelay::add_packet(Instant arrived, Instant captured) {
  if (last_arrival_ && arrived - *last_arrival_ > kLongestStall) {
    const Duration usual = quantile(packets_, Instant::min(), 0.5).value_or(0s);
    backlog_end_ = arrived - std::max<Duration>(usual, 0s) - kBacklogMargin;
  }
  last_arrival_ = arrived;
  if (captured >= backlog_end_) remember(packets_, {arrived, arrived - captured}, kPacketsRemembered);
}

void PlayoutDelay::add_device_lead(Instant now, Duration lead) {
  remember(device_leads_, {now, lead}, kLeadsRemembered);
}

Duration PlayoutDelay::target(Instant now) const {
  const Instant since = now - kPacketMemory;
  const Duration picture = quantile(pictures_, now - kPictureMemory, 0.5, kFewestPictures).value_or(0s);
  const Duration device = quantile(device_leads_, since, kUsualShare).value_or(0s) + kSafetyMargin;
  const Duration for_most = quantile(packets_, since, kUsualShare).value_or(0s) + device;
  const Duration for_all = quantile(packets_, since, 1).value_or(0s) + device;
  return std::max({picture, for_most, std::min(for_all, picture + kLongestTrail)});
}

}  // namespace airpane::receiver
