#include "sender/transport/liveness.h"

#include <algorithm>

namespace airpane::sender {
namespace {

// Four fit into the second of silence after which a receiver counts the link as lost.
constexpr Duration kKeepAlive = 250ms;
// A link that is back is found within two frames, for 40 small packets a second.
constexpr Duration kPingInterval = 25ms;
// Longer than the stalls of a working radio.
constexpr Duration kShortestOutage = 70ms;
// The receiver keeps the tightest, so a few in a row give the first frame's latency a small error.
constexpr int kEarlyClockSamples = 4;
// Unanswered pings back off by kAnswerTime each, and by this many they have reached kPingInterval.
constexpr int kMostPingBackOff = kPingInterval / kAnswerTime;

}  // namespace

Liveness::Liveness(Instant now)
    : last_heard_(now), last_sent_(now - kKeepAlive), last_ping_(now - kKeepAlive), waiting_since_(now) {}

void Liveness::handle_heard(Instant arrived) { last_heard_ = std::max(last_heard_, arrived); }

void Liveness::handle_answer(Instant arrived) {
  waiting_since_ = arrived;
  unanswered_pings_ = 0;
}

void Liveness::handle_sent(Instant now, Awaited awaited, bool is_media) {
  if (awaited < Awaited::kAnswer && (is_media || unanswered_pings_ == 0)) waiting_since_ = now;
  last_sent_ = now;
}

void Liveness::handle_ping_sent(Instant now, bool with_clock_sample) {
  last_ping_ = now;
  unanswered_pings_ = std::min(unanswered_pings_ + 1, kMostPingBackOff);
  if (with_clock_sample && clock_samples_ <= kEarlyClockSamples) ++clock_samples_;
}

void Liveness::begin_closing(Instant now) {
  unanswered_pings_ = 1;
  last_ping_ = now - kPingInterval;
}

// Once a ping has arrived, all that is missing before it is lost.
Instant Liveness::ping_due(Awaited awaited, const ChannelEstimate& estimate) const {
  const PathDelay& path = estimate.path();
  if (path.known() && clock_samples_ <= kEarlyClockSamples && unanswered_pings_ == 0) return last_heard_;
  if (awaited == Awaited::kNothing) {
    return last_ping_ + (unanswered_pings_ > 0 ? path.latest() + 2 * kPingInterval : kKeepAlive);
  }
  if (awaited == Awaited::kDecoder) return std::max(last_heard_, last_ping_) + kPingInterval;
  if (unanswered_pings_ > 0) return last_ping_ + kAnswerTime * unanswered_pings_;
  if (awaited == Awaited::kFloor) return last_ping_ + kPingInterval;
  const Duration answer = path.known() ? path.latest() + estimate.jitter() + kAnswerTime : kPingInterval;
  return std::max(last_sent_, waiting_since_) + std::min(answer, kKeepAlive);
}

Instant Liveness::outage_due(Awaited awaited, const ChannelEstimate& estimate) const {
  const bool urgent = awaited >= Awaited::kAnswer;
  if (!urgent && unanswered_pings_ == 0) return kNever;
  // Time for a packet and one more try.
  const Duration patience =
      kShortestOutage + 2 * estimate.usual_round_trip() + kFullPacket * 2 / estimate.capacity();
  // On a still screen one lost keep-alive is no outage.
  return waiting_since_ + patience + (urgent ? Duration{} : kKeepAlive);
}

}  // namespace airpane::sender
