#pragma once

#include <pipewire/pipewire.h>
#include <spa/param/video/raw.h>

#include <memory>
#include <string>

#include "common/base/geometry.h"
#include "common/base/time.h"
#include "common/base/wakeup.h"
#include "sender/source/wayland/portal.h"

namespace airpane::sender::wayland {

struct StreamFormat {
  spa_video_format pixels = SPA_VIDEO_FORMAT_UNKNOWN;
  Size size;
  Duration period{};
};

// Called on PipeWire's thread, and from VideoStream's destructor.
class BufferSink {
 public:
  virtual ~BufferSink() = default;
  // Returns whether it keeps this buffer, in place of the one that it kept before.
  virtual bool accept(const spa_buffer& buffer, const StreamFormat& format) = 0;
  // The kept buffer is about to be unmapped.
  virtual void let_go() = 0;
};

// Receives a PipeWire node's frames in shared memory, on a thread of its own.
class VideoStream {
 public:
  VideoStream(Remote remote, BufferSink& sink);
  ~VideoStream();

  // Readable when the sink or the stream's state has changed since the last check().
  int fd() const { return news_.fd(); }
  // False once the desktop has removed its end. Throws Failure if the stream broke.
  bool check();

 private:
  struct Destroy {
    void operator()(pw_thread_loop* loop) const { pw_thread_loop_destroy(loop); }
    void operator()(pw_context* context) const { pw_context_destroy(context); }
    void operator()(pw_core* core) const { pw_core_disconnect(core); }
    void operator()(pw_stream* stream) const { pw_stream_destroy(stream); }
  };

  void connect(uint32_t node);
  void change_state(pw_stream_state state, const char* error);
  void change_format(const spa_pod& description);
  void take_buffers();
  void remove_buffer(const pw_buffer* buffer);

  BufferSink& sink_;
  Wakeup news_;
  // The loop's lock guards all that follows.
  StreamFormat format_;
  pw_buffer* kept_ = nullptr;
  std::string error_;
  bool ended_ = false;
  spa_hook listener_{};
  std::unique_ptr<pw_thread_loop, Destroy> loop_;
  std::unique_ptr<pw_context, Destroy> context_;
  std::unique_ptr<pw_core, Destroy> core_;
  std::unique_ptr<pw_stream, Destroy> stream_;
};

}  // namespace airpane::sender::wayland
