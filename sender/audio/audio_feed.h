// The audio that belongs to the sender's source, coded on a thread of its own. See docs/audio.md.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "common/audio/packet.h"
#include "sender/source/open_source.h"

namespace airpane::sender {

class AudioFeed {
 public:
  // `wake` is called, on another thread, when a packet waits.
  explicit AudioFeed(std::function<void()> wake) : wake_(std::move(wake)) {}

  // Returns at once, and a source with no audio is no error. `pictures` must outlive this object.
  // With `room_only`, a desktop's sound is not heard on this machine.
  void start(const SourceOptions& options, const FrameSource& pictures, bool room_only = false);
  // Cheap enough to ask between packets.
  std::optional<audio::Packet> take();

 private:
  void put(audio::Packet packet);

  std::function<void()> wake_;
  std::mutex mutex_;
  std::deque<audio::Packet> waiting_;  // when full, the oldest goes: it would be too late to play
  std::atomic<bool> any_waiting_ = false;
  std::jthread thread_;
};

}  // namespace airpane::sender
