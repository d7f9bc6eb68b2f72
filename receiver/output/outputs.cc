#include "receiver/output/outputs.h"

#include <atomic>
#include <deque>
#include <filesystem>
#include <mutex>
#include <set>

#include "common/base/errors.h"
#include "receiver/display/window.h"
#include "receiver/output/recorder.h"
#include "receiver/sink/smooth_buffer.h"

namespace airpane::receiver {
namespace {

// Pictures that a stalled display may owe us. Beyond that, decoding pauses.
constexpr int kMostUnpresented = 1024;

// A second of the fastest mouse.
constexpr size_t kMostWaitingInput = 1024;

void require_distinct(std::initializer_list<std::string> paths) {
  std::set<std::filesystem::path> seen;
  for (const std::string& path : paths) {
    if (path.empty() || path == "/dev/null") continue;
    std::error_code error;
    const std::filesystem::path real =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
    if (!seen.insert(error ? std::filesystem::path(path) : real).second) {
      throw UsageError("two outputs would both write to '{}': give each a file of its own", path);
    }
  }
}

}  // namespace

struct Outputs::State {
  explicit State(OutputOptions given) : options(std::move(given)) {
    require_distinct({options.files.pixels, options.files.stream, options.files.stats, options.recording});
    if (!options.headless) {
      window.emplace(
          options.window, wakeup,
          [this](const PresentedPicture& picture) {
            count_presented(picture);
            --unpresented;
            offer_room();
          },
          std::bind_front(&State::put_input, this));
      window->set_smooth(options.smooth);
    }
    const auto on_change = [this] {
      offer_room();
      wakeup.raise();  // run() looks for a failure
    };
    if (!options.recording.empty()) recorder.emplace(options.recording, on_change);
    files.emplace(options.files, on_change);
    follow_smoothing();
  }

  bool live() const { return window && !every_frame; }
  WhenFull when_full() const { return live() ? WhenFull::kGiveWay : WhenFull::kKeep; }

  bool has_room() const {
    if (!buffer.has_room()) return false;
    if (live()) return unpresented < kMostUnpresented;
    return unpresented == 0 && files->has_room() && (!recorder || recorder->has_room());
  }

  void offer_room() {
    if (room_wanted.exchange(false) && options.on_room) options.on_room();
  }

  void count_presented(const PresentedPicture& picture) {
    files->write_stats(picture, when_full());
    const std::scoped_lock lock(summary_mutex);
    summary.superseded += picture.superseded ? 1 : 0;
    if (picture.info.refinement) {
      ++summary.refinements;
    } else {
      summary.latest_latency = picture.latency();
      latencies.add(picture.latency());
    }
  }

  // Under `present_mutex`.
  void present(const DecodedPicture& picture) {
    if (window) {
      ++unpresented;
      window->push(picture);
    } else {
      count_presented({picture.info, Clock::now()});
    }
    files->write_picture(picture, when_full());
  }

  void release_held(Instant now) {
    if (buffer.next_due() == kNever) return;
    {
      const std::scoped_lock lock(present_mutex);
      buffer.release(now, [this](const DecodedPicture& picture) { present(picture); });
    }
    offer_room();
  }

  // A sender with --fps 0 has no pace of its own.
  void follow_smoothing() {
    const std::scoped_lock lock(status_mutex);
    buffer.set_enabled(smooth && !every_frame);
  }

  void put_input(const input::Event& event) {
    {
      const std::scoped_lock lock(input_mutex);
      // So the queue is short, even if the network's thread stalls.
      if (input.size() == kMostWaitingInput)
        input = {{.kind = input::Event::Kind::kReleaseAll, .time = event.time}};
      input.push_back(event);
    }
    if (options.on_input) options.on_input();
  }

  template <typename Change>
  void change_status(Change change) {
    const std::scoped_lock lock(status_mutex);
    change(status);
    if (window) window->set_status(status);
  }

  void serve() {
    Instant end = kNever;
    while (!(window && window->closed())) {
      // A film's last frames keep their pace too.
      if (stopping && end == kNever) end = Clock::now() + SmoothDelay::kLongest;
      if (window && smooth != window->smooth()) {
        smooth = window->smooth();
        follow_smoothing();
      }
      release_held(Clock::now());
      if (window) window->draw();
      files->check();
      if (recorder) recorder->check();
      const Instant due = buffer.next_due();
      if (end != kNever && (due > end || Clock::now() > end)) return;
      if (window) {
        window->wait(due);
      } else {
        wakeup.wait(due);
      }
    }
  }

  void refuse_pictures() {
    const std::scoped_lock lock(push_mutex);
    ended = true;
  }

  OutputOptions options;
  Wakeup wakeup;
  std::atomic<bool> stopping = false;
  std::atomic<bool> smooth = options.smooth;
  std::atomic<bool> every_frame = false;
  std::atomic<bool> room_wanted = false;
  std::atomic<int> unpresented = 0;

  std::mutex push_mutex;
  bool ended = false;
  SmoothBuffer buffer;
  std::mutex present_mutex;

  std::mutex status_mutex;
  LinkStatus status;

  std::mutex input_mutex;
  std::deque<input::Event> input;

  std::mutex summary_mutex;
  OutputSummary summary;
  LatencyHistogram latencies;

  std::optional<Window> window;
  std::optional<Recorder> recorder;
  std::optional<PictureFiles> files;
};

Outputs::Outputs(OutputOptions options) : state_(std::make_unique<State>(std::move(options))) {}

Outputs::~Outputs() = default;

bool Outputs::needs_stream() const { return !state_->options.files.stream.empty(); }

void Outputs::push(const DecodedPicture& picture) {
  State& state = *state_;
  const std::scoped_lock lock(state.push_mutex);
  if (state.ended) return;
  if (state.buffer.hold(picture)) {
    state.wakeup.raise();
  } else {
    const std::scoped_lock presenting(state.present_mutex);
    state.present(picture);
  }
  if (state.recorder) state.recorder->push(picture);
}

Duration Outputs::smooth_delay() const { return state_->buffer.delay(); }

bool Outputs::has_room() const {
  if (state_->has_room()) return true;
  state_->room_wanted = true;
  return state_->has_room();  // room may have come before the wish was noted
}

bool Outputs::records() const { return state_->recorder.has_value(); }

void Outputs::push_audio(ByteView opus, Instant captured) {
  if (state_->recorder) state_->recorder->push_audio(opus, captured);
}

void Outputs::show_waiting(const Invitation& invitation) {
  state_->release_held(kNever);  // or they would cover the invitation
  if (state_->recorder) state_->recorder->pause();
  state_->change_status([&](LinkStatus& status) { status = {.invitation = invitation}; });
}

void Outputs::show_addresses(const std::vector<std::string>& addresses) {
  state_->change_status([&](LinkStatus& status) { status.invitation.addresses = addresses; });
}

void Outputs::show_connected(const std::string& sender, bool every_frame, bool input) {
  state_->every_frame = every_frame;
  state_->follow_smoothing();
  state_->change_status([&](LinkStatus& status) {
    status.phase = LinkStatus::Phase::kConnected;
    status.sender = sender;
    status.input = input;
  });
}

void Outputs::show_link_lost() {
  state_->change_status([](LinkStatus& status) { status.phase = LinkStatus::Phase::kLost; });
}

std::optional<ScreenMode> Outputs::screen() const {
  return state_->window ? state_->window->screen() : std::nullopt;
}

std::optional<input::Event> Outputs::take_input() {
  const std::scoped_lock lock(state_->input_mutex);
  if (state_->input.empty()) return std::nullopt;
  const input::Event event = state_->input.front();
  state_->input.pop_front();
  return event;
}

void Outputs::run() {
  try {
    state_->serve();
  } catch (const Failure&) {
    state_->refuse_pictures();
    throw;
  }
  state_->refuse_pictures();
  state_->release_held(kNever);
  if (state_->window) state_->window->draw();
  if (state_->recorder) state_->recorder->close();
  state_->files->close();
}

void Outputs::stop() {
  state_->stopping = true;
  state_->wakeup.raise();
}

void Outputs::interrupt() {
  state_->files->stop_being_patient();
  stop();
}

OutputSummary Outputs::summary() const {
  const std::scoped_lock lock(state_->summary_mutex);
  OutputSummary summary = state_->summary;
  summary.frames = state_->latencies.count();
  summary.left_out = state_->files->left_out() + (state_->recorder ? state_->recorder->left_out() : 0);
  summary.latency_p50 = state_->latencies.percentile(0.5);
  summary.latency_p99 = state_->latencies.percentile(0.99);
  return summary;
}

}  // namespace airpane::receiver
