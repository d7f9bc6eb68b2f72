// Plays a Playout on the default device, from a thread of its own. The device is open only while
// audio comes, and having none is no error.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "receiver/audio/playback/playout.h"

namespace airpane::receiver {

class Loudspeaker {
 public:
  Loudspeaker();

  // As Playout's.
  void handle_packet(Instant arrived, const audio::Packet& packet);
  void handle_picture(Duration delay);

 private:
  void serve(const std::stop_token& stop);
  bool await_audio(const std::stop_token& stop);
  void play(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any audio_came_;
  Playout playout_;
  Instant wanted_until_;  // the device
  std::jthread thread_;
};

}  // namespace airpane::receiver
