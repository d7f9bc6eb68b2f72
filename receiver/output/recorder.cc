#include "receiver/output/recorder.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <filesystem>
#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::receiver {
namespace {

constexpr Duration kHoldInterval = 500ms;
constexpr size_t kMostQueuedAudioPackets = 4096;
constexpr int kRecorderNiceness = 10;

// The index and the length are written last, at the file's start.
const std::string& seekable(const std::string& path) {
  std::error_code ignored;
  if (path == "-" || std::filesystem::is_fifo(path, ignored)) {
    throw UsageError("--record needs a file, not a pipe; --output can write to one");
  }
  return path;
}

// A batch thread never takes the core from another on waking. The encoder's threads inherit both settings.
void give_way_to_other_threads() {
  const sched_param none{};
  sched_setscheduler(0, SCHED_BATCH, &none);
  const auto self = static_cast<id_t>(gettid());
  setpriority(PRIO_PROCESS, self, std::max(getpriority(PRIO_PROCESS, self), kRecorderNiceness));
}

}  // namespace

Recorder::Recorder(const std::string& path, std::function<void()> on_change)
    : path_(seekable(path)),
      on_change_(std::move(on_change)),
      recording_(path),
      thread_([this] { serve(); }) {}

Recorder::~Recorder() { stop_thread(); }

void Recorder::push(const DecodedPicture& picture) {
  check();
  exchange_.put(picture);
  {
    const std::scoped_lock lock(mutex_);
    ++pushed_;
    work_.picture = true;
  }
  has_work_.notify_one();
}

void Recorder::push_audio(ByteView opus, Instant captured) {
  // This does not wake the thread, which comes by for each picture, held ones too.
  const std::scoped_lock lock(mutex_);
  if (work_.audio_packets.size() < kMostQueuedAudioPackets) {
    work_.audio_packets.push_back({Bytes(opus.begin(), opus.end()), captured});
  } else {
    ++left_out_;
  }
}

void Recorder::pause() {
  const std::scoped_lock lock(mutex_);
  work_.pause_after = pushed_;
  has_work_.notify_one();
}

bool Recorder::has_room() const {
  const std::scoped_lock lock(mutex_);
  return taken_ >= pushed_ || failure_;
}

int64_t Recorder::left_out() const {
  const std::scoped_lock lock(mutex_);
  return left_out_;
}

void Recorder::check() const {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

void Recorder::close() {
  stop_thread();
  if (left_out_ > 0)
    logging::info("pictures and sound packets left out of '{}' while it was busy: {}", path_, left_out_);
  check();
}

void Recorder::stop_thread() {
  if (!thread_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    work_.close = true;
  }
  has_work_.notify_one();
  thread_.join();
}

void Recorder::serve() {
  give_way_to_other_threads();
  try {
    for (Work work; !work.close;) {
      work = wait_for_work();
      record(work);
    }
    recording_.close();
  } catch (const std::exception&) {
    {
      const std::scoped_lock lock(mutex_);
      failure_ = std::current_exception();
    }
    on_change_();
  }
}

Recorder::Work Recorder::wait_for_work() {
  std::unique_lock lock(mutex_);
  const auto wanted = [&] { return work_.picture || work_.pause_after || work_.close; };
  if (last_frame_added_) {
    has_work_.wait_until(lock, *last_frame_added_ + kHoldInterval, wanted);
  } else {
    has_work_.wait(lock, wanted);
  }
  return std::exchange(work_, {});
}

void Recorder::record(const Work& work) {
  const auto add_audio_packets = [&] {
    for (const Audio& audio : work.audio_packets) recording_.add_audio(audio.opus, audio.captured);
  };
  // Audio goes first, before a frame fills its time with silence, unless it has no time line yet.
  const bool running = last_frame_added_.has_value();
  if (running) add_audio_packets();
  if (work.pause_after && *work.pause_after <= taken_) pause_recording();
  if (work.picture) record_picture();
  if (!running) add_audio_packets();
  if (work.pause_after == taken_) pause_recording();
  if (!work.picture || work.close) hold_picture();
}

void Recorder::pause_recording() {
  hold_picture();
  recording_.cut();
  last_frame_added_.reset();
}

void Recorder::record_picture() {
  exchange_.take(update_, [this](Size size) {
    canvas_ = Image(size);
    return canvas_.mutable_view();
  });
  const auto count = static_cast<int64_t>(update_.pictures.size());
  if (count > 0) {
    {
      const std::scoped_lock lock(mutex_);
      taken_ += count;
      left_out_ += count - 1;
    }
    on_change_();
    last_frame_added_ = Clock::now();
    const PictureInfo& info = update_.pictures.back();
    recording_.add_picture(update_.canvas, update_.changed.rects(),
                           info.refinement ? info.times.coding_began : info.times.captured);
  }
  exchange_.release();
}

// Counting from the last frame, not from the clock, allows for the pictures that are on their way.
void Recorder::hold_picture() {
  if (!last_frame_added_) return;
  const Instant now = Clock::now();
  recording_.hold_picture(now - *last_frame_added_);
  last_frame_added_ = now;
}

}  // namespace airpane::receiver
