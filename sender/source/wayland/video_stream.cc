#include "sender/source/wayland/video_stream.h"

#include <fcntl.h>

#include <mutex>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wayland/stream_params.h"

namespace airpane::sender::wayland {
namespace {

// A lost picture is found within two of these.
constexpr Duration kCheckInterval = 200ms;
// A compositor answers a stream that has started within a few frames. Each further wait is twice as long.
constexpr Duration kPictureWait = 1s;
// Starting takes three other processes, and on a busy machine beginning again would only delay it.
constexpr Duration kStartWait = 10s;
constexpr int kMostReconnections = 2;

template <typename Object>
Object* made(Object* object) {
  if (object == nullptr)
    throw Failure("cannot connect to PipeWire: {}; is it installed and running?", errno_text());
  return object;
}

using LoopLock = std::unique_ptr<pw_thread_loop, decltype(&pw_thread_loop_unlock)>;

LoopLock lock_loop(pw_thread_loop* loop) {
  pw_thread_loop_lock(loop);
  return {loop, pw_thread_loop_unlock};
}

}  // namespace

VideoStream::VideoStream(Remote remote, FrameStore& store, std::unique_ptr<GpuReader> gpu)
    : node_(remote.node),
      mode_(remote.mode),
      store_(store),
      gpu_(std::move(gpu)),
      picture_due_(Clock::now() + kStartWait) {
  static std::once_flag started;
  std::call_once(started, pw_init, nullptr, nullptr);
  loop_.reset(made(pw_thread_loop_new("airpane-screen", nullptr)));
  context_.reset(made(pw_context_new(pw_thread_loop_get_loop(loop_.get()), nullptr, 0)));
  core_.reset(made(
      remote.socket
          ? pw_context_connect_fd(context_.get(), fcntl(remote.socket.get(), F_DUPFD_CLOEXEC, 0), nullptr, 0)
          : pw_context_connect(context_.get(), nullptr, 0)));
  watch_node();
  connect();
  if (pw_thread_loop_start(loop_.get()) < 0) throw Failure("cannot start PipeWire's thread");
}

// Stopping the thread first would let PipeWire call us from its real-time thread instead.
VideoStream::~VideoStream() {
  {
    const LoopLock lock = lock_loop(loop_.get());
    disconnect();
    spa_hook_remove(&registry_listener_);
  }
  pw_thread_loop_stop(loop_.get());
}

// Under WirePlumber 0.5 a stream whose source has gone only pauses.
void VideoStream::watch_node() {
  static const pw_registry_events kEvents = {.version = PW_VERSION_REGISTRY_EVENTS,
                                             .global_remove = [](void* self, uint32_t id) {
                                               auto* stream = static_cast<VideoStream*>(self);
                                               if (id != stream->node_) return;
                                               stream->state_ = {};  // an error just before this was no fault
                                               stream->end("");
                                             }};
  registry_.reset(made(pw_core_get_registry(core_.get(), PW_VERSION_REGISTRY, 0)));
  pw_proxy_add_object_listener(reinterpret_cast<pw_proxy*>(registry_.get()), &registry_listener_, &kEvents,
                               this);
}

void VideoStream::connect() {
  static const pw_stream_events kEvents = {
      .version = PW_VERSION_STREAM_EVENTS,
      .state_changed = [](void* self, pw_stream_state, pw_stream_state state,
                          const char* error) { static_cast<VideoStream*>(self)->change_state(state, error); },
      .param_changed =
          [](void* self, uint32_t id, const spa_pod* param) {
            if (id == SPA_PARAM_Format && param != nullptr)
              static_cast<VideoStream*>(self)->change_format(*param);
          },
      .add_buffer = [](void* self,
                       pw_buffer* buffer) { static_cast<VideoStream*>(self)->pool_.add(*buffer->buffer); },
      .remove_buffer =
          [](void* self, pw_buffer* buffer) {
            static_cast<VideoStream*>(self)->pool_.remove(*buffer->buffer);
          },
      .process = [](void* self) { static_cast<VideoStream*>(self)->take_buffers(); }};
  stream_.reset(made(
      pw_stream_new(core_.get(), "airpane",
                    pw_properties_new(PW_KEY_MEDIA_TYPE, "Video", PW_KEY_MEDIA_CATEGORY, "Capture",
                                      PW_KEY_MEDIA_ROLE, "Screen", "node.dont-fallback", "true", nullptr))));
  pw_stream_add_listener(stream_.get(), &stream_listener_, &kEvents, this);
  StreamParams params;
  const std::vector<GpuFormat> gpu_formats = gpu_ ? gpu_->formats() : std::vector<GpuFormat>();
  if (mode_) params.add_formats(gpu_formats, mode_);
  params.add_formats(gpu_formats, std::nullopt);  // KDE may insist on a size of its own
  // Left to itself, the session manager could attach some other source in the screen's place.
  const auto flags = static_cast<pw_stream_flags>(PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_DONT_RECONNECT);
  const int result =
      pw_stream_connect(stream_.get(), PW_DIRECTION_INPUT, node_, flags, params.data(), params.size());
  if (result < 0) throw Failure("cannot receive the screen from PipeWire: {}", errno_text(-result));
}

void VideoStream::disconnect() {
  if (!stream_) return;
  spa_hook_remove(&stream_listener_);
  stream_.reset();
  pool_ = {};
}

StreamState VideoStream::check(Instant now) {
  news_.clear();
  const LoopLock lock = lock_loop(loop_.get());
  // A compositor that cannot allocate what it has agreed to breaks the stream.
  if (!state_.error.empty() && gpu_) {
    logging::debug("the stream of DMA-BUFs failed: {}", state_.error);
    state_ = {};
    stop_using_gpu();
  }
  if (state_.ended || now < next_check_) return state_;
  next_check_ = now + kCheckInterval;
  pool_.note_time_passing();
  if (const spa_buffer* missed = pool_.take_missed()) show(*missed);
  for (const spa_buffer* missed : pool_.take_missed_pointers()) store_.put_pointer(*missed);
  if (pool_.may_have_dropped()) picture_due_ = std::min(picture_due_, now + kPictureWait);
  if (now >= picture_due_) chase_picture(now);
  return state_;
}

// GNOME and KDE send a picture to each new connection. Pausing the stream would do that too, but it makes
// the wlroots portal lose its next frame.
void VideoStream::chase_picture(Instant now) {
  if (reconnections_ == kMostReconnections) {
    logging::warn("the desktop has sent no picture yet; it may do so when something on the screen changes");
    picture_due_ = kNever;
    return;
  }
  logging::debug("a picture is overdue: connecting to PipeWire again");
  ++reconnections_;
  needs_picture_ = true;
  picture_due_ = now + kStartWait;
  disconnect();
  if (reconnections_ == kMostReconnections) gpu_.reset();
  connect();
}

void VideoStream::change_state(pw_stream_state state, const char* error) {
  if (state == PW_STREAM_STATE_ERROR) end(error != nullptr ? error : "no reason given");
  if (state == PW_STREAM_STATE_UNCONNECTED) end("");
  if (state == PW_STREAM_STATE_STREAMING && needs_picture_) {
    picture_due_ = std::min(picture_due_, Clock::now() + kPictureWait * (1 << reconnections_));
  }
}

void VideoStream::end(const std::string& error) {
  // Errors that follow the source's removal are only its echo.
  if (!state_.ended) state_ = {true, error};
  news_.raise();
}

void VideoStream::change_format(const spa_pod& description) {
  const std::optional<StreamFormat> format = read_format(description);
  if (!format) return end("its format cannot be read");
  format_ = *format;
  StreamParams params;
  params.add_buffers(description);
  pw_stream_update_params(stream_.get(), params.data(), params.size());
}

// Every buffer goes back before this returns: the compositor drops a frame whose buffer we still have.
void VideoStream::take_buffers() {
  do {
    taken_.clear();
    const spa_buffer* newest = nullptr;
    while (pw_buffer* buffer = pw_stream_dequeue_buffer(stream_.get())) {
      taken_.push_back(buffer);
      pool_.note_delivered(*buffer->buffer);
      for (const spa_buffer* missed : pool_.take_missed_pointers(buffer->buffer)) store_.put_pointer(*missed);
      store_.put_pointer(*buffer->buffer);
      if (holds_picture(*buffer->buffer)) newest = buffer->buffer;
    }
    if (const spa_buffer* missed = pool_.take_missed()) newest = missed;
    if (newest != nullptr) show(*newest);
    for (pw_buffer* buffer : taken_) {
      pool_.note_returning(*buffer->buffer);
      pw_stream_queue_buffer(stream_.get(), buffer);
    }
    news_.raise();
  } while (!taken_.empty());
}

void VideoStream::show(const spa_buffer& buffer) {
  std::optional<PixelRows> rows;
  if (buffer.datas[0].type != SPA_DATA_DmaBuf) {
    rows = pool_.rows_of(buffer, format_.pixels);
  } else if (gpu_) {
    rows = gpu_->read(buffer, format_);
    if (!rows) stop_using_gpu();
  }
  const std::optional<BufferPicture> picture =
      rows ? read_picture(buffer, *rows, format_.size) : std::nullopt;
  if (!picture) return;
  store_.put_picture(*picture, format_.period);
  needs_picture_ = false;
  picture_due_ = kNever;
  reconnections_ = 0;
}

void VideoStream::stop_using_gpu() {
  logging::info("the GPU's frames cannot be read, so they will come in shared memory");
  gpu_.reset();
  picture_due_ = Clock::now();
  reconnections_ = 0;
}

}  // namespace airpane::sender::wayland
