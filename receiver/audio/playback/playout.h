// The jitter buffer: it orders packets, conceals those that are missing, and bends the pace a little
// so that each sample is heard at its time, however the clocks drift. It does no I/O and reads no clock.
#pragma once

#include <deque>
#include <map>
#include <span>

#include "common/audio/opus_codec.h"
#include "receiver/audio/playback/playout_delay.h"

namespace airpane::receiver {

class Playout {
 public:
  // The capture time is on the same clock as `arrived`.
  void handle_packet(Instant arrived, const audio::Packet& packet);
  void handle_picture(Instant now, Duration delay) { delay_.add_picture(now, delay); }
  // Fills `out`, a few milliseconds whose first sample will be heard at `heard`.
  void render(Instant now, Instant heard, std::span<audio::Sample> out);

  size_t waiting() const { return packets_.size(); }
  int64_t concealed() const { return concealed_; }
  int64_t starts() const { return starts_; }

 private:
  void steer(Instant wanted, Duration length);
  size_t start(Instant wanted, size_t room);
  void stop();
  bool decode_block();
  audio::Sample next_sample();

  PlayoutDelay delay_;
  std::map<uint64_t, audio::Packet> packets_;  // when full, the one with the lowest sequence goes
  audio::Decoder decoder_;

  bool playing_ = false;
  uint64_t next_sequence_ = 0;
  int concealed_in_a_row_ = 0;
  std::deque<audio::Sample> samples_;  // the play position lies `phase_` past the second
  double phase_ = 0;
  Instant samples_end_;  // as a capture time
  Duration lag_{};       // of the play position, smoothed
  double speed_ = 1;

  // A jump would click, so the step that it makes is faded out.
  bool jumped_ = false;
  audio::Sample step_;
  audio::Sample last_;

  int64_t concealed_ = 0;
  int64_t starts_ = 0;
};

}  // namespace airpane::receiver
