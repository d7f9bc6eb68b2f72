#include "receiver/audio/playback/playout.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace airpane::receiver {
namespace {

// A second, which is twice the longest delay that is meant.
constexpr size_t kMostWaitingPackets = 100;
// Opus's concealment has all but faded by then, so a longer gap is played as silence.
constexpr int kMostConcealedBlocks = 6;
// Evens out the jitter of the device's reports over some twenty writes.
constexpr Duration kLagSmoothing = 100ms;
// A lag is made up at the pace that would end it in this time.
constexpr Duration kCatchUpTime = 2s;
constexpr double kLargestSpeedChange = 0.005;  // a twelfth of a semitone
// A larger lag would take too long to make up, so the audio jumps.
constexpr Duration kLargestLag = 20ms;
// The points of a Catmull-Rom curve.
constexpr size_t kInterpolationTaps = 4;
// For each sample. The step at a jump fades in about a millisecond, which takes away its click.
constexpr float kStepKept = 0.98F;

// The Catmull-Rom curve between b and c.
float interpolate(float a, float b, float c, float d, float t) {
  return b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2;
}

// It ends at zero, short of the tiny numbers that are slow to compute with.
float faded(float step) { return std::abs(step) < 1e-6F ? 0 : step * kStepKept; }

}  // namespace

void Playout::handle_packet(Instant arrived, const audio::Packet& packet) {
  delay_.add_packet(arrived, packet.captured);
  if (packets_.size() == kMostWaitingPackets) packets_.erase(packets_.begin());
  packets_.emplace(packet.sequence, packet);
}

void Playout::render(Instant now, Instant heard, std::span<audio::Sample> out) {
  const Duration length = audio::length_of(static_cast<double>(out.size()));
  delay_.add_device_lead(now, heard + length - now);
  const Instant wanted = heard - delay_.target(now);
  if (playing_) steer(wanted, length);
  const size_t first = playing_ ? 0 : start(wanted, out.size());
  for (size_t i = 0; i < out.size(); ++i) {
    const audio::Sample sample = playing_ && i >= first ? next_sample() : audio::Sample{};
    if (i >= first && std::exchange(jumped_, false)) {
      step_ = {last_.left - sample.left, last_.right - sample.right};
    }
    step_ = {faded(step_.left), faded(step_.right)};
    out[i] = last_ = {sample.left + step_.left, sample.right + step_.right};
  }
}

// `wanted` is the capture time of the sample that should be played next.
void Playout::steer(Instant wanted, Duration length) {
  const Instant position = samples_end_ - audio::length_of(static_cast<double>(samples_.size()) - 1 - phase_);
  lag_ += scaled(wanted - position - lag_, std::min(to_seconds(length) / to_seconds(kLagSmoothing), 1.0));
  speed_ =
      1 + std::clamp(to_seconds(lag_) / to_seconds(kCatchUpTime), -kLargestSpeedChange, kLargestSpeedChange);
  if (std::chrono::abs(lag_) > kLargestLag) stop();
}

// Starts if a packet is due within `room` samples, and returns how many come before it.
size_t Playout::start(Instant wanted, size_t room) {
  std::erase_if(packets_,
                [&](const auto& entry) { return entry.second.captured + audio::kBlockLength <= wanted; });
  if (packets_.empty()) return 0;
  const int64_t wait = audio::samples_in(packets_.begin()->second.captured - wanted);
  if (std::cmp_greater_equal(wait, room)) return 0;
  next_sequence_ = packets_.begin()->first;
  decoder_.reset();
  samples_.assign(1, {});
  decode_block();
  samples_.erase(samples_.begin(), samples_.begin() + std::max<int64_t>(-wait, 0));
  playing_ = jumped_ = true;
  phase_ = 0;
  lag_ = {};
  speed_ = 1;
  ++starts_;
  return static_cast<size_t>(std::max<int64_t>(wait, 0));
}

void Playout::stop() {
  playing_ = false;
  jumped_ = true;
}

// False if too many in a row are missing.
bool Playout::decode_block() {
  packets_.erase(packets_.begin(), packets_.lower_bound(next_sequence_));
  const auto found = packets_.extract(next_sequence_++);
  concealed_in_a_row_ = found ? 0 : concealed_in_a_row_ + 1;
  if (concealed_in_a_row_ > kMostConcealedBlocks) return false;
  if (!found) ++concealed_;
  const audio::Block block = found ? decoder_.decode(found.mapped().opus) : decoder_.conceal();
  samples_.insert(samples_.end(), block.begin(), block.end());
  samples_end_ = (found ? found.mapped().captured : samples_end_) + audio::kBlockLength;
  return true;
}

audio::Sample Playout::next_sample() {
  if (samples_.size() < kInterpolationTaps && !decode_block()) {
    stop();
    return {};
  }
  const auto channel = [this](float audio::Sample::*side) {
    return interpolate(samples_[0].*side, samples_[1].*side, samples_[2].*side, samples_[3].*side,
                       static_cast<float>(phase_));
  };
  const audio::Sample sample{channel(&audio::Sample::left), channel(&audio::Sample::right)};
  phase_ += speed_;
  const auto passed = static_cast<int>(phase_);
  phase_ -= passed;
  samples_.erase(samples_.begin(), samples_.begin() + passed);
  return sample;
}

}  // namespace airpane::receiver
