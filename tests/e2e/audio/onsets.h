#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <array>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "common/base/file_descriptor.h"
#include "common/base/time.h"

namespace airpane::test {

// Makes a named pipe, and notes the time at which each flash or beep comes through it: a high byte
// after a while with none. That is white in raw pixels, and a peak in unsigned 8-bit audio.
class Onsets {
 public:
  explicit Onsets(std::string path, std::function<void()> on_onset = {})
      : path_(std::move(path)), on_onset_(std::move(on_onset)) {
    mkfifo(path_.c_str(), 0600);
    pipe_ = FileDescriptor(open(path_.c_str(), O_RDWR | O_CLOEXEC));
    thread_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) watch();
    });
  }

  const std::string& path() const { return path_; }
  std::vector<Instant> times() const {
    const std::scoped_lock lock(mutex_);
    return times_;
  }

 private:
  void watch() {
    pollfd readable{.fd = pipe_.get(), .events = POLLIN};
    if (poll(&readable, 1, 20) <= 0) return;
    std::array<uint8_t, 4096> bytes{};
    const ssize_t count = read(pipe_.get(), bytes.data(), bytes.size());
    const Instant now = Clock::now();
    bool high = false;
    // Every fourth byte is a pixel's blue.
    for (ssize_t i = 0; i < count; i += 4) high = high || bytes[i] > 170;
    if (!high || now - std::exchange(last_high_, now) < 100ms) return;
    if (on_onset_) on_onset_();
    const std::scoped_lock lock(mutex_);
    times_.push_back(now);
  }

  std::string path_;
  std::function<void()> on_onset_;
  FileDescriptor pipe_;
  Instant last_high_;
  mutable std::mutex mutex_;
  std::vector<Instant> times_;
  std::jthread thread_;
};

}  // namespace airpane::test
