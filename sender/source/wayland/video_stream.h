#pragma once

#include <pipewire/pipewire.h>

#include <memory>
#include <string>
#include <vector>

#include "common/base/wakeup.h"
#include "sender/source/wayland/buffer_pool.h"
#include "sender/source/wayland/frame_store.h"
#include "sender/source/wayland/gpu_reader.h"
#include "sender/source/wayland/portal.h"

namespace airpane::sender::wayland {

struct StreamState {
  bool ended = false;  // the desktop has removed its end, or the stream broke
  std::string error;   // why, if it broke
};

// Receives a PipeWire node's frames on a thread of its own, and puts them in a store.
class VideoStream {
 public:
  // Without `gpu`, frames come in shared memory.
  VideoStream(Remote remote, FrameStore& store, std::unique_ptr<GpuReader> gpu);
  ~VideoStream();

  // Call check() when this is readable, and at next_check(). The store may have changed then too.
  int fd() const { return news_.fd(); }
  Instant next_check() const { return next_check_; }
  // Also sees to it that a picture which has not come does.
  StreamState check(Instant now);

 private:
  struct Destroy {
    void operator()(pw_thread_loop* loop) const { pw_thread_loop_destroy(loop); }
    void operator()(pw_context* context) const { pw_context_destroy(context); }
    void operator()(pw_core* core) const { pw_core_disconnect(core); }
    void operator()(pw_registry* registry) const { pw_proxy_destroy(reinterpret_cast<pw_proxy*>(registry)); }
    void operator()(pw_stream* stream) const { pw_stream_destroy(stream); }
  };

  void watch_node();
  void connect();
  void disconnect();
  void chase_picture(Instant now);
  void change_state(pw_stream_state state, const char* error);
  void end(const std::string& error);
  void change_format(const spa_pod& description);
  void take_buffers();
  void show(const spa_buffer& buffer);
  void stop_using_gpu();

  const uint32_t node_;
  const std::optional<ScreenMode> mode_;
  FrameStore& store_;
  Wakeup news_;
  Instant next_check_ = Clock::now();
  // The loop's lock guards all that follows.
  std::unique_ptr<GpuReader> gpu_;
  StreamFormat format_;
  BufferPool pool_;
  std::vector<pw_buffer*> taken_;
  StreamState state_;
  Instant picture_due_ = kNever;  // when to connect again, unless one comes
  int reconnections_ = 0;         // since the last picture
  bool needs_picture_ = true;     // there has been none on this connection
  spa_hook registry_listener_{};
  spa_hook stream_listener_{};
  std::unique_ptr<pw_thread_loop, Destroy> loop_;
  std::unique_ptr<pw_context, Destroy> context_;
  std::unique_ptr<pw_core, Destroy> core_;
  std::unique_ptr<pw_registry, Destroy> registry_;
  std::unique_ptr<pw_stream, Destroy> stream_;
};

}  // namespace airpane::sender::wayland
