#pragma once

#include <pipewire/pipewire.h>

#include <atomic>

#include "common/base/file_descriptor.h"
#include "common/base/image.h"

namespace airpane::test {

// A compositor's end of a real PipeWire stream, with the faults that real ones have only now and then. It
// draws one still picture for each connection. As the wlroots portal does, it marks no buffer as readable.
class ScriptedNode {
 public:
  struct Script {
    int ignored_connections = 0;  // the first few get no picture
    bool loses_buffers = false;   // the picture is drawn, but never delivered
    bool offers_dmabuf = false;   // linear, and in truth a memory file
  };

  ScriptedNode(FileDescriptor socket, ImageView picture, const Script& script);
  ~ScriptedNode();

  // With a picture of the same size. False if the buffer whose turn it is has not come back.
  bool repaint(ImageView picture);

  uint32_t id() const { return id_; }
  int connections() const { return connections_; }
  int dmabufs_drawn() const { return dmabufs_drawn_; }

 private:
  void offer_formats();
  void change_state(pw_stream_state state);
  void describe_buffers(const spa_pod& format);
  void allocate(spa_data& data) const;
  bool draw();

  Image picture_;
  const Script script_;
  std::atomic<uint32_t> id_ = SPA_ID_INVALID;
  std::atomic<int> connections_ = 0;
  std::atomic<int> dmabufs_drawn_ = 0;
  bool uses_dmabuf_ = false;
  pw_thread_loop* loop_ = nullptr;
  pw_context* context_ = nullptr;
  pw_core* core_ = nullptr;
  pw_stream* stream_ = nullptr;
  spa_hook listener_{};
};

}  // namespace airpane::test
