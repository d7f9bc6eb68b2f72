#include "common/audio/audio_server.h"

#include <utility>
#include <vector>

#include "common/base/errors.h"

namespace airpane::audio {
namespace {

constexpr pa_sample_spec kSampleSpec{PA_SAMPLE_FLOAT32NE, kSampleRate, 2};
constexpr uint32_t kServersChoice = UINT32_MAX;
// Four requests, so that a late wake-up of our thread is not heard. All of it is delay.
constexpr Duration kPlaybackBuffer = 16ms;
constexpr Duration kPlaybackRequest = 4ms;
// Fragments do not line up with blocks, so a block waits for up to one more of them.
constexpr Duration kRecordingFragment = 5ms;
// Each fragment costs a wake-up, and at 200 a second those alone take over 0.5% of a core.
constexpr Duration kDozingFragment = 40ms;
// Each question is a round trip to the server, and its delay changes slowly.
constexpr Duration kTimingInterval = 200ms;

constexpr uint32_t bytes_in(Duration span) {
  return static_cast<uint32_t>(samples_in(span) * sizeof(Sample));
}

void close_context(pa_context* context) {
  pa_context_disconnect(context);
  pa_context_unref(context);
}

void close_stream(pa_stream* stream) {
  pa_stream_disconnect(stream);
  pa_stream_unref(stream);
}

}  // namespace

Server::Server(const char* program, std::stop_token stop)
    : stop_(std::move(stop)),
      loop_(pa_mainloop_new(), pa_mainloop_free),
      context_(loop_ ? pa_context_new(pa_mainloop_get_api(loop_.get()), program) : nullptr, close_context),
      wake_on_stop_(stop_, [this] {
        if (loop_) pa_mainloop_wakeup(loop_.get());
      }) {
  if (!context_) throw Failure("libpulse cannot start");
  if (pa_context_connect(context(), nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr) < 0) fail();
  wait([this] { return pa_context_get_state(context()) == PA_CONTEXT_READY; });
}

void Server::wait(const std::function<bool()>& condition) {
  while (!stop_.stop_requested()) {
    if (!PA_CONTEXT_IS_GOOD(pa_context_get_state(context()))) fail();
    if (condition()) return;
    if (pa_mainloop_prepare(loop_.get(), -1) < 0) fail();
    // Preparing swallows a wake-up that came before it.
    if (stop_.stop_requested()) break;
    if (pa_mainloop_poll(loop_.get()) < 0 || pa_mainloop_dispatch(loop_.get()) < 0) fail();
  }
  throw Failure("stopped");
}

void Server::finish(pa_operation* request) {
  if (request == nullptr) fail();
  const std::unique_ptr<pa_operation, void (*)(pa_operation*)> owned(request, pa_operation_unref);
  wait([request] { return pa_operation_get_state(request) != PA_OPERATION_RUNNING; });
}

void Server::fail() const { throw Failure("sound server: {}", pa_strerror(pa_context_errno(context()))); }

Stream::Stream(Server& server)
    : server_(server),
      plays_(true),
      stream_(pa_stream_new(server.context(), kPlaybackName, &kSampleSpec, nullptr), close_stream) {
  if (!stream_) server_.fail();
  // With no prebuffer the stream runs on through an underrun, so each sample keeps its time.
  const pa_buffer_attr buffer{.maxlength = kServersChoice,
                              .tlength = bytes_in(kPlaybackBuffer),
                              .prebuf = 0,
                              .minreq = bytes_in(kPlaybackRequest),
                              .fragsize = kServersChoice};
  await_ready(pa_stream_connect_playback(stream_.get(), nullptr, &buffer, PA_STREAM_ADJUST_LATENCY, nullptr,
                                         nullptr));
}

Stream::Stream(Server& server, const char* source)
    : server_(server),
      plays_(false),
      stream_(pa_stream_new(server.context(), "desktop sound", &kSampleSpec, nullptr), close_stream) {
  if (!stream_) server_.fail();
  const pa_buffer_attr buffer{.maxlength = kServersChoice, .fragsize = bytes_in(kRecordingFragment)};
  await_ready(pa_stream_connect_record(stream_.get(), source, &buffer, PA_STREAM_ADJUST_LATENCY));
}

void Stream::await_ready(int connected) {
  if (connected < 0) server_.fail();
  server_.wait([this] { return pa_stream_get_state(stream_.get()) != PA_STREAM_CREATING; });
  server_.finish(pa_stream_update_timing_info(stream_.get(), nullptr, nullptr));
}

size_t Stream::available() const {
  const size_t bytes =
      plays_ ? pa_stream_writable_size(stream_.get()) : pa_stream_readable_size(stream_.get());
  if (bytes == SIZE_MAX) server_.fail();
  return bytes / sizeof(Sample);
}

// libpulse's own interpolation takes seconds to settle, so this counts on from the last report.
std::optional<Instant> Stream::next_sample_time() {
  const Instant now = Clock::now();
  if (now - timing_asked_ >= kTimingInterval) {
    timing_asked_ = now;
    if (pa_operation* request = pa_stream_update_timing_info(stream_.get(), nullptr, nullptr)) {
      pa_operation_unref(request);
    }
  }
  const pa_timing_info* timing = pa_stream_get_timing_info(stream_.get());
  if (timing == nullptr || timing->read_index_corrupt != 0 || timing->write_index_corrupt != 0) {
    return std::nullopt;
  }
  const auto span = [](pa_usec_t count) { return std::chrono::microseconds(static_cast<int64_t>(count)); };
  const Duration queued =
      length_of(static_cast<double>(timing->write_index - timing->read_index) / sizeof(Sample));
  const Instant at_device = now - span(pa_timeval_age(&timing->timestamp)) + span(timing->sink_usec);
  return plays_ ? at_device + queued : at_device - span(timing->source_usec) - queued;
}

void Stream::set_dozing(bool dozing) {
  if (std::exchange(dozing_, dozing) == dozing) return;
  const pa_buffer_attr buffer{.maxlength = kServersChoice,
                              .fragsize = bytes_in(dozing ? kDozingFragment : kRecordingFragment)};
  server_.finish(pa_stream_set_buffer_attr(stream_.get(), &buffer, nullptr, nullptr));
  // The device's delay has changed with it.
  server_.finish(pa_stream_update_timing_info(stream_.get(), nullptr, nullptr));
}

void Stream::write(std::span<const Sample> samples) {
  if (pa_stream_write(stream_.get(), samples.data(), samples.size_bytes(), nullptr, 0, PA_SEEK_RELATIVE) <
      0) {
    server_.fail();
  }
}

void Stream::read(const std::function<void(std::span<const Sample>)>& take) {
  const void* data = nullptr;
  size_t bytes = 0;
  if (pa_stream_peek(stream_.get(), &data, &bytes) < 0) server_.fail();
  if (bytes == 0) return;
  const size_t count = bytes / sizeof(Sample);
  const std::vector<Sample> hole(data == nullptr ? count : 0);
  take({data == nullptr ? hole.data() : static_cast<const Sample*>(data), count});
  pa_stream_drop(stream_.get());
}

}  // namespace airpane::audio
