#include "sender/source/wayland/video_stream.h"

#include <fcntl.h>
#include <spa/param/video/format-utils.h>

#include <mutex>

#include "common/base/errors.h"
#include "sender/source/screen/screen.h"
#include "sender/source/wayland/buffer_reader.h"

namespace airpane::sender::wayland {
namespace {

constexpr uint32_t kLongestSide = 16384;
constexpr uint32_t kHighestHz = 1000;
constexpr int kMostDamageRects = 16;

// Room for the parameter objects of one message.
struct PodBuilder : spa_pod_builder {
  PodBuilder() : spa_pod_builder() { spa_pod_builder_init(this, storage.data(), sizeof(storage)); }
  std::array<uint64_t, 256> storage{};
};

// As it names no modifier, the compositor sends plain memory and not GPU buffers.
const spa_pod* describe_formats(PodBuilder& builder) {
  const spa_rectangle usual{1920, 1080}, smallest{1, 1}, largest{kLongestSide, kLongestSide};
  const spa_fraction variable{0, 1}, fastest{kHighestHz, 1};
  spa_pod_frame object{}, choice{};
  spa_pod_builder_push_object(&builder, &object, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
  spa_pod_builder_add(&builder, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                      SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw), 0);
  spa_pod_builder_prop(&builder, SPA_FORMAT_VIDEO_format, 0);
  spa_pod_builder_push_choice(&builder, &choice, SPA_CHOICE_Enum, 0);
  spa_pod_builder_id(&builder, kPixelFormats.front().id);  // a choice starts with its default
  for (const PixelFormat& format : kPixelFormats) spa_pod_builder_id(&builder, format.id);
  spa_pod_builder_pop(&builder, &choice);
  spa_pod_builder_add(&builder, SPA_FORMAT_VIDEO_size,
                      SPA_POD_CHOICE_RANGE_Rectangle(&usual, &smallest, &largest), SPA_FORMAT_VIDEO_framerate,
                      SPA_POD_CHOICE_RANGE_Fraction(&variable, &variable, &fastest), 0);
  return static_cast<const spa_pod*>(spa_pod_builder_pop(&builder, &object));
}

// At least two, as we keep one while the compositor fills another.
const spa_pod* describe_buffers(PodBuilder& builder) {
  return static_cast<const spa_pod*>(spa_pod_builder_add_object(
      &builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers, SPA_PARAM_BUFFERS_buffers,
      SPA_POD_CHOICE_RANGE_Int(4, 2, 16), SPA_PARAM_BUFFERS_dataType,
      SPA_POD_CHOICE_FLAGS_Int(1 << SPA_DATA_MemFd | 1 << SPA_DATA_MemPtr)));
}

const spa_pod* describe_meta(PodBuilder& builder, spa_meta_type type, int fewest_bytes, int most_bytes) {
  return static_cast<const spa_pod*>(spa_pod_builder_add_object(
      &builder, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta, SPA_PARAM_META_type, SPA_POD_Id(type),
      SPA_PARAM_META_size, SPA_POD_CHOICE_RANGE_Int(most_bytes, fewest_bytes, most_bytes)));
}

constexpr int cursor_bytes(int side) {
  return int{sizeof(spa_meta_cursor) + sizeof(spa_meta_bitmap)} + side * side * 4;
}

Duration period_of(const spa_video_info_raw& info) {
  const spa_fraction rate = info.framerate.num != 0 ? info.framerate : info.max_framerate;
  return rate.num != 0 && rate.denom != 0 ? from_seconds(1.0 * rate.denom / rate.num) : kUsualRefreshPeriod;
}

template <typename Object>
Object* made(Object* object) {
  if (object == nullptr)
    throw Failure("cannot connect to PipeWire: {}; is it installed and running?", errno_text());
  return object;
}

}  // namespace

VideoStream::VideoStream(Remote remote, BufferSink& sink) : sink_(sink) {
  static std::once_flag started;
  std::call_once(started, pw_init, nullptr, nullptr);
  loop_.reset(made(pw_thread_loop_new("airpane-screen", nullptr)));
  context_.reset(made(pw_context_new(pw_thread_loop_get_loop(loop_.get()), nullptr, 0)));
  core_.reset(made(
      pw_context_connect_fd(context_.get(), fcntl(remote.socket.get(), F_DUPFD_CLOEXEC, 0), nullptr, 0)));
  stream_.reset(made(pw_stream_new(core_.get(), "airpane",
                                   pw_properties_new(PW_KEY_MEDIA_TYPE, "Video", PW_KEY_MEDIA_CATEGORY,
                                                     "Capture", PW_KEY_MEDIA_ROLE, "Screen", nullptr))));
  connect(remote.node);
  if (pw_thread_loop_start(loop_.get()) < 0) throw Failure("cannot start PipeWire's thread");
}

// Stopping the thread first would let PipeWire call us from its real-time thread instead.
VideoStream::~VideoStream() {
  pw_thread_loop_lock(loop_.get());
  stream_.reset();
  pw_thread_loop_unlock(loop_.get());
  pw_thread_loop_stop(loop_.get());
}

void VideoStream::connect(uint32_t node) {
  static const pw_stream_events kEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .state_changed = [](void* self, pw_stream_state, pw_stream_state state,
                          const char* error) { static_cast<VideoStream*>(self)->change_state(state, error); },
      .param_changed =
          [](void* self, uint32_t id, const spa_pod* param) {
            if (id == SPA_PARAM_Format && param != nullptr)
              static_cast<VideoStream*>(self)->change_format(*param);
          },
      .remove_buffer = [](void* self,
                          pw_buffer* buffer) { static_cast<VideoStream*>(self)->remove_buffer(buffer); },
      .process = [](void* self) { static_cast<VideoStream*>(self)->take_buffers(); }};
  pw_stream_add_listener(stream_.get(), &listener_, &kEvents, this);
  PodBuilder builder;
  const spa_pod* formats = describe_formats(builder);
  // Reconnecting could attach some other source in the screen's place.
  const auto flags = static_cast<pw_stream_flags>(PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS |
                                                  PW_STREAM_FLAG_DONT_RECONNECT);
  const int result = pw_stream_connect(stream_.get(), PW_DIRECTION_INPUT, node, flags, &formats, 1);
  if (result < 0) throw Failure("cannot receive the screen from PipeWire: {}", errno_text(-result));
}

bool VideoStream::check() {
  news_.clear();
  pw_thread_loop_lock(loop_.get());
  const std::string error = error_;
  const bool ended = ended_;
  pw_thread_loop_unlock(loop_.get());
  if (!error.empty()) throw Failure("the screen's PipeWire stream failed: {}", error);
  return !ended;
}

void VideoStream::change_state(pw_stream_state state, const char* error) {
  if (state == PW_STREAM_STATE_ERROR) error_ = error != nullptr ? error : "no reason given";
  if (state == PW_STREAM_STATE_UNCONNECTED) ended_ = true;
  news_.raise();
}

void VideoStream::change_format(const spa_pod& description) {
  spa_video_info_raw info{};
  if (spa_format_video_raw_parse(&description, &info) < 0 ||
      std::max(info.size.width, info.size.height) > kLongestSide) {
    return change_state(PW_STREAM_STATE_ERROR, "its format cannot be read");
  }
  format_ = {
      info.format, {static_cast<int>(info.size.width), static_cast<int>(info.size.height)}, period_of(info)};
  constexpr int kRegion = sizeof(spa_meta_region);
  PodBuilder builder;
  std::array params = {
      describe_buffers(builder),
      describe_meta(builder, SPA_META_Header, sizeof(spa_meta_header), sizeof(spa_meta_header)),
      describe_meta(builder, SPA_META_VideoCrop, kRegion, kRegion),
      describe_meta(builder, SPA_META_VideoDamage, kRegion, kRegion * kMostDamageRects),
      describe_meta(builder, SPA_META_VideoTransform, sizeof(spa_meta_videotransform),
                    sizeof(spa_meta_videotransform)),
      describe_meta(builder, SPA_META_Cursor, cursor_bytes(1), cursor_bytes(1024))};
  pw_stream_update_params(stream_.get(), params.data(), params.size());
}

void VideoStream::take_buffers() {
  while (pw_buffer* buffer = pw_stream_dequeue_buffer(stream_.get())) {
    if (sink_.accept(*buffer->buffer, format_)) std::swap(buffer, kept_);
    if (buffer != nullptr) pw_stream_queue_buffer(stream_.get(), buffer);
  }
  news_.raise();
}

void VideoStream::remove_buffer(const pw_buffer* buffer) {
  if (buffer != kept_) return;
  sink_.let_go();
  kept_ = nullptr;
}

}  // namespace airpane::sender::wayland
