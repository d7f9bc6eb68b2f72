// --record: feeds a Recording on a thread of its own, which gives way to all others.
//
// While it is busy, a newer picture replaces the one that waits, and audio queues up to a limit.
// Both losses are counted. A caller that heeds has_room() loses no picture.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "receiver/display/picture_exchange.h"
#include "receiver/output/recording.h"

namespace airpane::receiver {

// close() belongs to the thread that made this object. The rest is safe from any.
class Recorder {
 public:
  // `on_change` runs on the recorder's thread when it has room again or has failed.
  Recorder(const std::string& path, std::function<void()> on_change);
  ~Recorder();
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;

  void push(const DecodedPicture& picture);
  void push_audio(ByteView opus, Instant captured);
  // Time stands still until the next picture.
  void pause();

  bool has_room() const;
  int64_t left_out() const;
  // Throws Failure once the file has failed.
  void check() const;
  // Records what waits, ends the file, and calls check().
  void close();

 private:
  struct Audio {
    Bytes opus;
    Instant captured;
  };
  struct Work {
    bool picture = false;
    std::vector<Audio> audio_packets;
    std::optional<int64_t> pause_after;  // this many pictures
    bool close = false;
  };

  void stop_thread();
  void serve();
  Work wait_for_work();
  void record(const Work& work);
  void record_picture();
  void hold_picture();
  void pause_recording();

  const std::string path_;
  const std::function<void()> on_change_;
  PictureExchange exchange_;

  mutable std::mutex mutex_;
  std::condition_variable has_work_;
  Work work_;
  int64_t pushed_ = 0;
  int64_t taken_ = 0;
  int64_t left_out_ = 0;
  std::exception_ptr failure_;

  // The thread's own.
  Recording recording_;
  Image canvas_;
  PictureExchange::Update update_;
  std::optional<Instant> last_frame_added_;  // nothing while paused

  std::thread thread_;
};

}  // namespace airpane::receiver
