#include "tests/sender/source/wayland/scripted_node.h"

#include <fcntl.h>
#include <spa/param/video/format-utils.h>
#include <sys/mman.h>

#include <array>
#include <vector>

#include "common/base/errors.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

struct PodRoom : spa_pod_builder {
  PodRoom() : spa_pod_builder() { spa_pod_builder_init(this, storage.data(), sizeof(storage)); }
  std::array<uint64_t, 256> storage{};
};

int row_bytes(const Image& picture) { return picture.size().width * int{sizeof(Pixel)}; }

}  // namespace

ScriptedNode::ScriptedNode(FileDescriptor socket, ImageView picture, const Script& script)
    : picture_(picture), script_(script) {
  static const pw_stream_events kEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .state_changed = [](void* self, pw_stream_state, pw_stream_state state,
                          const char*) { static_cast<ScriptedNode*>(self)->change_state(state); },
      .param_changed =
          [](void* self, uint32_t id, const spa_pod* param) {
            if (id == SPA_PARAM_Format && param != nullptr)
              static_cast<ScriptedNode*>(self)->describe_buffers(*param);
          },
      .add_buffer =
          [](void* self, pw_buffer* buffer) {
            static_cast<ScriptedNode*>(self)->allocate(buffer->buffer->datas[0]);
          },
      .remove_buffer = [](void*,
                          pw_buffer* buffer) { close(static_cast<int>(buffer->buffer->datas[0].fd)); }};
  pw_init(nullptr, nullptr);
  loop_ = pw_thread_loop_new("scripted-node", nullptr);
  context_ = pw_context_new(pw_thread_loop_get_loop(loop_), nullptr, 0);
  core_ = pw_context_connect_fd(context_, fcntl(socket.get(), F_DUPFD_CLOEXEC, 0), nullptr, 0);
  stream_ = pw_stream_new(core_, "screen", pw_properties_new(PW_KEY_MEDIA_CLASS, "Video/Source", nullptr));
  pw_stream_add_listener(stream_, &listener_, &kEvents, this);
  offer_formats();
  pw_thread_loop_start(loop_);
  if (!eventually([this] { return id_ != SPA_ID_INVALID; })) throw Failure("PipeWire made no node");
}

ScriptedNode::~ScriptedNode() {
  pw_thread_loop_lock(loop_);
  pw_stream_destroy(stream_);
  pw_thread_loop_unlock(loop_);
  pw_thread_loop_stop(loop_);
  pw_core_disconnect(core_);
  pw_context_destroy(context_);
  pw_thread_loop_destroy(loop_);
}

void ScriptedNode::offer_formats() {
  PodRoom room;
  const spa_rectangle size{static_cast<uint32_t>(picture_.size().width),
                           static_cast<uint32_t>(picture_.size().height)};
  const spa_fraction variable{0, 1};
  std::vector<const spa_pod*> formats;
  for (const bool dmabuf : {true, false}) {
    if (dmabuf && !script_.offers_dmabuf) continue;
    spa_pod_frame object{};
    spa_pod_builder_push_object(&room, &object, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
    spa_pod_builder_add(&room, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                        SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw), SPA_FORMAT_VIDEO_format,
                        SPA_POD_Id(SPA_VIDEO_FORMAT_BGRx), SPA_FORMAT_VIDEO_size, SPA_POD_Rectangle(&size),
                        SPA_FORMAT_VIDEO_framerate, SPA_POD_Fraction(&variable), 0);
    if (dmabuf) {
      spa_pod_builder_prop(&room, SPA_FORMAT_VIDEO_modifier, SPA_POD_PROP_FLAG_MANDATORY);
      spa_pod_builder_long(&room, 0);
    }
    formats.push_back(static_cast<const spa_pod*>(spa_pod_builder_pop(&room, &object)));
  }
  pw_stream_connect(stream_, PW_DIRECTION_OUTPUT, PW_ID_ANY,
                    static_cast<pw_stream_flags>(PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_ALLOC_BUFFERS),
                    formats.data(), static_cast<uint32_t>(formats.size()));
}

void ScriptedNode::change_state(pw_stream_state state) {
  if (state == PW_STREAM_STATE_PAUSED) id_ = pw_stream_get_node_id(stream_);
  if (state == PW_STREAM_STATE_STREAMING && ++connections_ > script_.ignored_connections) draw();
}

void ScriptedNode::describe_buffers(const spa_pod& format) {
  uses_dmabuf_ = spa_pod_find_prop(&format, nullptr, SPA_FORMAT_VIDEO_modifier) != nullptr;
  PodRoom room;
  const auto meta = [&](spa_meta_type type, int bytes) {
    return static_cast<const spa_pod*>(
        spa_pod_builder_add_object(&room, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta, SPA_PARAM_META_type,
                                   SPA_POD_Id(type), SPA_PARAM_META_size, SPA_POD_Int(bytes)));
  };
  constexpr int kCursorBytes = 1024;
  std::array params = {
      static_cast<const spa_pod*>(spa_pod_builder_add_object(
          &room, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers, SPA_PARAM_BUFFERS_buffers,
          SPA_POD_CHOICE_RANGE_Int(4, 2, 4), SPA_PARAM_BUFFERS_blocks, SPA_POD_Int(1), SPA_PARAM_BUFFERS_size,
          SPA_POD_Int(row_bytes(picture_) * picture_.size().height), SPA_PARAM_BUFFERS_dataType,
          SPA_POD_CHOICE_FLAGS_Int(1 << (uses_dmabuf_ ? SPA_DATA_DmaBuf : SPA_DATA_MemFd)))),
      meta(SPA_META_Header, sizeof(spa_meta_header)), meta(SPA_META_Cursor, kCursorBytes)};
  pw_stream_update_params(stream_, params.data(), params.size());
}

void ScriptedNode::allocate(spa_data& data) const {
  data.type = uses_dmabuf_ ? SPA_DATA_DmaBuf : SPA_DATA_MemFd;
  data.flags = 0;
  data.fd = memfd_create("picture", MFD_CLOEXEC);
  data.mapoffset = 0;
  data.maxsize = static_cast<uint32_t>(row_bytes(picture_) * picture_.size().height);
  data.data = nullptr;
  if (ftruncate(static_cast<int>(data.fd), data.maxsize) != 0) data.maxsize = 0;
}

bool ScriptedNode::repaint(ImageView picture) {
  pw_thread_loop_lock(loop_);
  picture_ = Image(picture);
  const bool drawn = draw();
  pw_thread_loop_unlock(loop_);
  return drawn;
}

bool ScriptedNode::draw() {
  pw_buffer* buffer = pw_stream_dequeue_buffer(stream_);
  if (buffer == nullptr) return false;
  const spa_data& data = buffer->buffer->datas[0];
  const ssize_t written = pwrite(static_cast<int>(data.fd), picture_.view().pixels, data.maxsize, 0);
  *data.chunk = {.size = static_cast<uint32_t>(written), .stride = row_bytes(picture_)};
  auto* header = static_cast<spa_meta_header*>(
      spa_buffer_find_meta_data(buffer->buffer, SPA_META_Header, sizeof(spa_meta_header)));
  header->pts = Clock::now().time_since_epoch().count();
  if (uses_dmabuf_) ++dmabufs_drawn_;
  if (!script_.loses_buffers) pw_stream_queue_buffer(stream_, buffer);
  return true;
}

}  // namespace airpane::test
