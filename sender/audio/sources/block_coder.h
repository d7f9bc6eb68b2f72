// Cuts samples into blocks, gives each a steady time, and codes all but silence. It reads no clock.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "common/audio/opus_codec.h"

namespace airpane::sender {

class BlockCoder {
 public:
  explicit BlockCoder(std::function<void(audio::Packet)> emit) : emit_(std::move(emit)) {}

  // `captured` is the first sample's time, which may jitter.
  void add(std::span<const audio::Sample> samples, Instant captured);
  // How much silence has been added since the last sound, or since expect_sound().
  Duration silence() const { return silence_; }
  void expect_sound() { silence_ = {}; }

 private:
  void follow(Instant captured, Duration length);
  void finish_block();

  std::function<void(audio::Packet)> emit_;
  audio::Encoder encoder_;
  audio::Block block_;
  size_t filled_ = 0;
  std::optional<Instant> block_time_;
  uint64_t sequence_ = 0;
  Duration silence_{};
  int blocks_owed_ = 0;  // to be sent even if they are silent
};

}  // namespace airpane::sender
