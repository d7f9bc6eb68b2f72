// A connection to PulseAudio, or to PipeWire's stand-in for it. One thread makes and uses it.
// Whatever waits throws Failure if the server fails, or if a stop is requested.
#pragma once

#include <pulse/pulseaudio.h>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>

#include "common/audio/packet.h"

namespace airpane::audio {

// The name of the receiver's stream, by which a sender on the same machine knows it.
inline constexpr const char* kPlaybackName = "airpane receiver";

class Server {
 public:
  // Never starts a server.
  Server(const char* program, std::stop_token stop);

  pa_context* context() const { return context_.get(); }
  // Runs callbacks until `condition` holds.
  void wait(const std::function<bool()>& condition);
  // Takes over a request that was just made, and waits for its answer.
  void finish(pa_operation* request);
  [[noreturn]] void fail() const;

 private:
  std::stop_token stop_;
  std::unique_ptr<pa_mainloop, void (*)(pa_mainloop*)> loop_;
  std::unique_ptr<pa_context, void (*)(pa_context*)> context_;
  std::stop_callback<std::function<void()>> wake_on_stop_;
};

class Stream {
 public:
  // Plays to the default device.
  explicit Stream(Server& server);
  // Records from a source.
  Stream(Server& server, const char* source);

  // How many samples can be written or read at once.
  size_t available() const;
  // When the next sample to be written will be heard, or the next to be read was. Nothing if unknown.
  std::optional<Instant> next_sample_time();
  // A recording that dozes hands its samples over less often, and so later, but loses none.
  void set_dozing(bool dozing);
  void write(std::span<const Sample> samples);
  // Hands over the oldest fragment that waits.
  void read(const std::function<void(std::span<const Sample>)>& take);

 private:
  void await_ready(int connected);

  Server& server_;
  bool plays_;
  bool dozing_ = false;
  std::unique_ptr<pa_stream, void (*)(pa_stream*)> stream_;
  Instant timing_asked_;
};

}  // namespace airpane::audio
