// reader thread -> `ahead_` -> timer thread -> `waiting_` -> take()
// The timer has its own thread so that a long decode cannot hold back a frame that is due.
#include "sender/source/playback/clip_player.h"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

namespace airpane::sender {
namespace {

// When this many frames wait for their time, the reader waits too. Each is a whole picture in memory.
constexpr size_t kFramesAhead = 2;

class ClipPlayer final : public FrameSource {
 public:
  ClipPlayer(std::unique_ptr<Clip> clip, Pace pace, std::optional<Duration> time_limit)
      : clip_(std::move(clip)), pace_(pace), time_limit_(time_limit), may_stall_(clip_->may_stall()) {
    if (pace_ != Pace::kArrival) reader_ = std::jthread([this] { read_ahead(); });
  }

  ~ClipPlayer() override {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
    stop_reading();
  }

  void start(std::function<void()> wake) override {
    wake_ = std::move(wake);
    started_ = Clock::now();
    if (!reader_.joinable()) reader_ = std::jthread([this] { read_ahead(); });
    timer_ = std::jthread([this] { keep_time(); });
  }

  bool ready() const override { return ready_; }
  bool finished() const override { return finished_; }

  std::optional<Instant> time_zero() const override {
    const std::scoped_lock lock(mutex_);
    return pace_ == Pace::kClipTime ? time_zero_ : std::nullopt;
  }

  std::optional<Frame> take() override {
    const std::scoped_lock lock(mutex_);
    if (!waiting_) {
      if (error_ && ahead_.empty()) std::rethrow_exception(error_);
      return std::nullopt;
    }
    taken_ = *std::exchange(waiting_, std::nullopt);
    ready_ = false;  // so that a failure behind this frame brings a wake of its own
    publish();
    if (pace_ == Pace::kTaker) taken_.captured = Clock::now();
    if (pace_ == Pace::kTaker || wake_owed_) changed_.notify_all();
    const ClipFrame& frame = taken_.frame;
    return Frame{.index = taken_.index,
                 .captured = taken_.captured,
                 .period = frame.period,
                 .pixels = frame.pixels,
                 .damage = {&frame.damage, frame.damage.empty() ? 0U : 1U}};
  }

 private:
  struct Entry {
    ClipFrame frame;
    int64_t index = 0;
    Instant captured;  // at first, when it was read
  };

  void read_ahead() {
    std::exception_ptr error;
    try {
      for (int64_t index = 0; wait_for_room(); ++index) {
        std::optional<ClipFrame> frame = clip_->next();
        const std::scoped_lock lock(mutex_);
        if (!frame || ended_) break;
        ahead_.push_back({std::move(*frame), index, Clock::now()});
        changed_.notify_all();
      }
    } catch (const std::exception&) {
      error = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    if (!std::exchange(ended_, true)) error_ = error;
    changed_.notify_all();
  }

  bool wait_for_room() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ended_ || ahead_.size() < kFramesAhead; });
    return !ended_;
  }

  void stop_reading() {
    ended_ = true;
    clip_->interrupt();
    changed_.notify_all();
  }

  void keep_time() {
    const Instant limit = time_limit_ ? started_ + *time_limit_ : kNever;
    std::unique_lock lock(mutex_);
    while (!closing_) {
      const Instant now = Clock::now();
      if (now >= limit && !ended_) stop_reading();
      while (next_release() <= now) release();
      publish();
      if (std::exchange(wake_owed_, false)) {
        lock.unlock();
        wake_();
        lock.lock();
      } else if (const Instant next = std::min(next_release(), ended_ ? kNever : limit); next != kNever) {
        changed_.wait_until(lock, next);
      } else {
        changed_.wait(lock);
      }
    }
  }

  // When the first frame of `ahead_` may be taken.
  Instant next_release() {
    if (ahead_.empty()) return kNever;
    const Entry& entry = ahead_.front();
    if (pace_ == Pace::kClipTime) {
      if (!time_zero_) time_zero_ = std::max(started_, entry.captured);
      // A frame that came late counts from its arrival, or a slow pipe would look like a slow link.
      return std::max(*time_zero_ + entry.frame.time, entry.captured);
    }
    // Knowing whether a frame is the last lets finished() turn true as that frame is taken.
    const bool successor_unknown = ahead_.size() == 1 && !ended_ && !may_stall_;
    return pace_ == Pace::kTaker && (waiting_ || successor_unknown) ? kNever : entry.captured;
  }

  void release() {
    const Instant due = next_release();
    Entry entry = std::move(ahead_.front());
    ahead_.pop_front();
    entry.captured = due;
    if (waiting_) {
      const Rect both = bounding_box(waiting_->frame.damage, entry.frame.damage);
      entry.frame.damage = intersection(both, Rect::of(entry.frame.pixels.size));
    }
    waiting_ = std::move(entry);
    wake_owed_ = true;
    changed_.notify_all();
  }

  // Updates what ready() and finished() answer.
  void publish() {
    const bool drained = ended_ && ahead_.empty();
    const bool ready = waiting_ || (drained && error_);
    const bool finished = drained && !ready;
    const bool was_ready = ready_.exchange(ready);
    const bool was_finished = finished_.exchange(finished);
    if ((ready && !was_ready) || (finished && !was_finished)) wake_owed_ = true;
  }

  const std::unique_ptr<Clip> clip_;
  const Pace pace_;
  const std::optional<Duration> time_limit_;
  const bool may_stall_;
  std::function<void()> wake_;
  Instant started_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Entry> ahead_;
  std::optional<Entry> waiting_;
  Entry taken_;
  std::optional<Instant> time_zero_;
  std::exception_ptr error_;
  bool ended_ = false;  // nothing more joins `ahead_`
  bool closing_ = false;
  bool wake_owed_ = false;
  std::atomic<bool> ready_ = false;
  std::atomic<bool> finished_ = false;

  std::jthread reader_;
  std::jthread timer_;
};

}  // namespace

std::unique_ptr<FrameSource> play_clip(std::unique_ptr<Clip> clip, Pace pace,
                                       std::optional<Duration> time_limit) {
  return std::make_unique<ClipPlayer>(std::move(clip), pace, time_limit);
}

}  // namespace airpane::sender
