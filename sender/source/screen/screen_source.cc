#include "sender/source/screen/screen_source.h"

#include <atomic>
#include <mutex>
#include <thread>
#include <vector>

#include "sender/source/screen/frame_gate.h"
#include "sender/source/screen/input_player.h"

namespace airpane::sender {
namespace {

// While the desktop stalls. By the time that this many wait, the first are too old to play.
constexpr size_t kMostUnplayedEvents = 1024;

class ScreenSource final : public FrameSource {
 public:
  ScreenSource(std::unique_ptr<Screen> screen, const ScreenLimits& limits)
      : screen_(std::move(screen)), limits_(limits) {}

  ~ScreenSource() override { stop_watching(); }

  void start(std::function<void()> wake) override {
    wake_ = std::move(wake);
    const Instant end = limits_.duration ? Clock::now() + *limits_.duration : kNever;
    const std::scoped_lock lock(input_mutex_);
    ScreenMode mode = mode_.value_or(ScreenMode());
    mode.size = limits_.monitor_size.value_or(mode.size);
    watcher_ = std::jthread([this, end, mode] {
      try {
        screen_->prepare(mode);
        watch_until(end);
        if (InputDevice* device = screen_->input_device()) player_.release_all(*device);
        ended_ = true;
      } catch (const std::exception&) {
        error_ = std::current_exception();
        failed_ = true;
      }
      if (ready() || finished()) wake_();
    });
  }

  bool ready() const override { return !has_enough() && (changed_ || failed_); }
  bool finished() const override { return has_enough() || (ended_ && !changed_); }

  std::optional<Frame> take() override {
    if (has_enough()) return std::nullopt;
    if (failed_) std::rethrow_exception(error_);
    if (!changed_.exchange(false)) return std::nullopt;
    std::optional<Frame> frame = screen_->grab();
    if (!frame) return std::nullopt;
    refresh_period_ = frame->period;
    if (limits_.fps > 0) frame->period = from_seconds(1 / *limits_.fps);
    frame->index = taken_++;
    if (has_enough()) stop_watching();
    return frame;
  }

  void suit(const ScreenMode& screen) override {
    const std::scoped_lock lock(input_mutex_);
    mode_ = mode_.value_or(screen);
  }

  // The watching thread plays it, as that has a connection to the desktop, and may wait for it.
  void play_input(const input::Event& event) override {
    const std::scoped_lock lock(input_mutex_);
    if (unplayed_.size() == kMostUnplayedEvents) unplayed_ = {{.kind = input::Event::Kind::kReleaseAll}};
    unplayed_.push_back(event);
    wakeup_.raise();
  }

 private:
  void play_waiting_input() {
    std::vector<input::Event> events;
    {
      const std::scoped_lock lock(input_mutex_);
      if (unplayed_.empty()) return;
      events.swap(unplayed_);
      wakeup_.clear();
    }
    if (InputDevice* device = screen_->input_device()) {
      for (const input::Event& event : events) player_.play(*device, event, Clock::now());
    }
  }

  bool has_enough() const { return limits_.frames && taken_ >= *limits_.frames; }

  void stop_watching() {
    stopping_ = true;
    wakeup_.raise();
  }

  void watch_until(Instant end) {
    FrameGate gate(limits_.fps);
    ScreenChange held = ScreenChange::kNothing;
    for (bool last = false; !last && !stopping_;) {
      const Instant deadline = held == ScreenChange::kNothing ? end : std::min(end, gate.opens_at());
      held = std::max(held, screen_->watch(deadline, wakeup_));
      play_waiting_input();
      const Instant now = Clock::now();
      last = now >= end || held == ScreenChange::kClosed;
      // The pointer has its own bound. If it shared the gate, moving it would delay a video.
      const bool gated = held == ScreenChange::kPicture || limits_.fps;
      if (held == ScreenChange::kNothing || (gated && !last && now < gate.opens_at())) continue;
      held = ScreenChange::kNothing;
      if (changed_.exchange(true)) continue;  // it joins the frame that waits
      wake_();
      if (gated) gate.pass(now, refresh_period_);
    }
  }

  const std::unique_ptr<Screen> screen_;
  const ScreenLimits limits_;
  std::function<void()> wake_;
  Wakeup wakeup_;
  std::mutex input_mutex_;  // guards these two
  std::optional<ScreenMode> mode_;
  std::vector<input::Event> unplayed_;
  InputPlayer player_;
  std::atomic<int64_t> taken_ = 0;
  std::atomic<Duration> refresh_period_ = kUsualRefreshPeriod;
  std::atomic<bool> changed_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> ended_ = false;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;  // set before `failed_`
  std::jthread watcher_;
};

}  // namespace

std::unique_ptr<FrameSource> watch_screen(std::unique_ptr<Screen> screen, const ScreenLimits& limits) {
  return std::make_unique<ScreenSource>(std::move(screen), limits);
}

}  // namespace airpane::sender
