#include "sender/audio/sources/block_coder.h"

#include <algorithm>
#include <cmath>

namespace airpane::sender {
namespace {

// Two steps of 16-bit audio, so that dither counts as silence.
constexpr float kSilenceLevel = 2.0F / 32768;
// Sent after the last audio, so that the receiver has nothing to conceal, even after a loss.
constexpr int kTrailingBlocks = 10;
// A larger error in a time is a break in the audio, not jitter.
constexpr Duration kLargestTimeJitter = 15ms;
// Evens out the server's jitter over a hundred fragments, yet follows the drift of the device's clock.
constexpr Duration kTimeSmoothing = 500ms;

bool is_silent(std::span<const audio::Sample> samples) {
  return std::ranges::all_of(samples, [](audio::Sample sample) {
    return std::abs(sample.left) <= kSilenceLevel && std::abs(sample.right) <= kSilenceLevel;
  });
}

}  // namespace

void BlockCoder::add(std::span<const audio::Sample> samples, Instant captured) {
  follow(captured, audio::length_of(static_cast<double>(samples.size())));
  for (const audio::Sample sample : samples) {
    block_[filled_++] = sample;
    if (filled_ == block_.size()) finish_block();
  }
}

void BlockCoder::follow(Instant captured, Duration length) {
  const Instant began = captured - audio::length_of(static_cast<double>(filled_));
  const Duration error = began - block_time_.value_or(began);
  if (std::chrono::abs(error) <= kLargestTimeJitter) {
    block_time_ = began - scaled(error, 1 - std::min(to_seconds(length) / to_seconds(kTimeSmoothing), 1.0));
    return;
  }
  if (error > 0s) sequence_ += static_cast<uint64_t>(error / audio::kBlockLength);
  block_time_ = captured;
  filled_ = 0;
}

void BlockCoder::finish_block() {
  const Instant time = block_time_.value_or(Instant{});
  silence_ = is_silent(block_) ? silence_ + audio::kBlockLength : 0ms;
  if (silence_ == 0ms) blocks_owed_ = 1 + kTrailingBlocks;
  if (blocks_owed_ > 0) {
    --blocks_owed_;
    emit_({sequence_, time - encoder_.delay(), encoder_.encode(block_)});
  }
  ++sequence_;
  block_time_ = time + audio::kBlockLength;
  filled_ = 0;
}

}  // namespace airpane::sender
