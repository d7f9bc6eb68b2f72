// The audio that belongs to the sender's source, coded on a thread of its own. See docs/audio.md.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "common/audio/packet.h"
#include "sender/source/open_source.h"

namespace airpane::sender {

class AudioInbox;

class AudioFeed {
 public:
  // Returns at once, and a source with no audio is no error. `pictures` must outlive this object.
  // With `room_only`, a desktop's sound is not heard on this machine.
  void start(const SourceOptions& options, const FrameSource& pictures, bool room_only = false);

 private:
  friend class AudioInbox;

  void put(const audio::Packet& packet);

  std::mutex mutex_;  // guards the inboxes' contents too
  std::vector<AudioInbox*> inboxes_;
  std::jthread thread_;
};

// The packets that wait for one receiver. The feed must outlive it.
class AudioInbox {
 public:
  // `wake` is called, on another thread, when a packet waits.
  AudioInbox(AudioFeed& feed, std::function<void()> wake);
  ~AudioInbox();

  // Cheap enough to ask between packets.
  std::optional<audio::Packet> take();

 private:
  friend class AudioFeed;

  AudioFeed& feed_;
  std::function<void()> wake_;
  std::deque<audio::Packet> waiting_;  // when full, the oldest goes: it would be too late to play
  std::atomic<bool> any_waiting_ = false;
};

}  // namespace airpane::sender
