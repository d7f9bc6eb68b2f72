#pragma once

#include <gtest/gtest.h>

#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <optional>

#include "sender/source/open_source.h"

namespace airpane::test {

// Uses a source as the sender does: it looks only when woken, and copies only what the damage names.
// So a lost wake-up or a missed piece of damage shows as a wrong picture.
class Viewer {
 public:
  explicit Viewer(const sender::SourceOptions& options) : Viewer(sender::open_source(options)) {}
  explicit Viewer(std::unique_ptr<sender::FrameSource> source) : source_(std::move(source)) {
    source_->start([this] { note_wake(); });
  }

  sender::FrameSource& source() { return *source_; }
  ImageView picture() const { return picture_.view(); }

  // Nothing once the source has finished, or after `limit`.
  std::optional<sender::Frame> next(Duration limit = kPatience) {
    for (const Instant deadline = Clock::now() + limit; wait_for_wake(deadline);) {
      const std::optional<sender::Frame> frame = source_->ready() ? source_->take() : std::nullopt;
      if (frame) show(*frame);
      if (frame || source_->finished()) return frame;
    }
    return std::nullopt;
  }

  // Takes frames until `holds` is true of the picture.
  template <typename Condition>
  bool sees(const Condition& holds, Duration limit = kPatience) {
    const Instant deadline = Clock::now() + limit;
    while (!holds(picture())) {
      if (Clock::now() > deadline || !next(limit)) return false;
    }
    return true;
  }
  bool sees_picture(ImageView wanted, Duration limit = kPatience) {
    return sees([wanted](ImageView picture) { return same_colours(picture, wanted); }, limit);
  }

  // The indices of all the frames that remain.
  std::vector<int64_t> take_all() {
    std::vector<int64_t> indices;
    while (!source_->finished()) {
      const std::optional<sender::Frame> frame = next();
      if (!frame) break;
      indices.push_back(frame->index);
    }
    EXPECT_TRUE(source_->finished());
    return indices;
  }

 private:
  static constexpr Duration kPatience = 30s;

  void note_wake() {
    const std::scoped_lock lock(mutex_);
    woken_ = true;
    wake_.notify_all();
  }

  bool wait_for_wake(Instant deadline) {
    std::unique_lock lock(mutex_);
    wake_.wait_until(lock, deadline, [this] { return woken_; });
    return std::exchange(woken_, false);
  }

  void show(const sender::Frame& frame) {
    if (picture_.size() != frame.pixels.size) picture_ = Image(frame.pixels.size);
    for (const Rect area : frame.damage) {
      ASSERT_EQ(intersection(area, Rect::of(frame.pixels.size)), area);
      copy_pixels(frame.pixels.crop(area), picture_.mutable_view().crop(area));
    }
    EXPECT_TRUE(same_colours(picture(), frame.pixels))
        << "frame " << frame.index << " changed outside its damage";
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  bool woken_ = false;
  Image picture_;
  std::unique_ptr<sender::FrameSource> source_;
};

// Sets or removes an environment variable while it lives.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::optional<std::string>& value) : name_(name) {
    if (const char* old = std::getenv(name)) old_ = old;
    assign(value);
  }
  ~ScopedVariable() { assign(old_); }

 private:
  void assign(const std::optional<std::string>& value) const {
    value ? setenv(name_, value->c_str(), 1) : unsetenv(name_);
  }

  const char* name_;
  std::optional<std::string> old_;
};

inline Image pattern_picture(const std::string& name, Size size) {
  return Image(sender::open_clip({.name = "pattern:" + name, .size = size})->next().value().pixels);
}

}  // namespace airpane::test
