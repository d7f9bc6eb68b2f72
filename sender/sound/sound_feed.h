// The sound that belongs to the sender's source, coded on a thread of its own. See docs/sound.md.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "common/sound/packet.h"
#include "sender/source/open_source.h"

namespace airpane::sender {

class SoundFeed {
 public:
  // `wake` is called, on another thread, when a packet waits.
  explicit SoundFeed(std::function<void()> wake) : wake_(std::move(wake)) {}

  // Returns at once, and a source with no sound is no error. `pictures` must outlive this object.
  void start(const SourceOptions& options, const FrameSource& pictures);
  // Cheap enough to ask between packets.
  std::optional<sound::Packet> take();

 private:
  void put(sound::Packet packet);

  std::function<void()> wake_;
  std::mutex mutex_;
  std::deque<sound::Packet> waiting_;  // when full, the oldest goes: it would be too late to play
  std::atomic<bool> any_waiting_ = false;
  std::jthread thread_;
};

}  // namespace airpane::sender
