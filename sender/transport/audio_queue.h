#pragma once

#include <deque>
#include <utility>

#include "common/audio/packet.h"

namespace airpane::sender {

// Audio packets on their way out. When it is full, the oldest goes, as it would be too late to play.
class AudioQueue {
 public:
  void push(Instant now, audio::Packet packet) {
    if (packets_.size() == kMostPackets) packets_.pop_front();
    packets_.push_back(std::move(packet));
    flows_until_ = now + kLongestPause;
  }
  bool empty() const { return packets_.empty(); }
  audio::Packet pop() {
    audio::Packet packet = std::move(packets_.front());
    packets_.pop_front();
    return packet;
  }

  // Whether more is to be expected, as of the last review().
  bool flowing() const { return flows_until_ != kNever; }
  void review(Instant now) {
    if (now >= flows_until_) flows_until_ = kNever;
  }

 private:
  // A file's audio starts with a burst of 10 packets.
  static constexpr size_t kMostPackets = 16;
  // A sound server hands over several packets at a time.
  static constexpr Duration kLongestPause = 100ms;

  std::deque<audio::Packet> packets_;
  Instant flows_until_ = kNever;
};

}  // namespace airpane::sender
