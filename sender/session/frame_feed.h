// The source as one receiver's sessions see it. They ask for frames, and the shell, which does the I/O,
// captures them.
//   source -> shell -> FrameFeed -> a FrameReader in each session
// It keeps the last frame, which a new session or a link that is back gets first, even on a still screen.
#pragma once

#include <optional>
#include <vector>

#include "sender/source/frame_source.h"

namespace airpane::sender {

class FrameFeed {
 public:
  // The feed only looks at the source: it can neither start it nor capture.
  explicit FrameFeed(const FrameSource& source) : source_(source) {}

  bool source_ready() const { return phase_ == Phase::kRunning && !capturing_ && source_.ready(); }
  bool source_finished() const { return phase_ == Phase::kRunning && !capturing_ && source_.finished(); }
  // Only the first call counts.
  void request_start();
  void request_frame() { frame_requested_ = true; }
  bool frame_requested() const { return frame_requested_; }

  bool start_due() const { return phase_ == Phase::kStartRequested; }
  void handle_started() { phase_ = Phase::kRunning; }
  // A capture ends the life of the source's last pixels, so it waits while a picture is coded from them.
  bool capture_due() const { return frame_requested_ && !capturing_ && borrowers_ == 0; }
  // A capture could begin, though nobody has asked for one.
  bool at_rest() const {
    return phase_ == Phase::kRunning && !frame_requested_ && !capturing_ && borrowers_ == 0;
  }
  // For a capture on another thread. Until it ends, the source is left alone and no picture begins.
  void handle_capture_began() { capturing_ = true; }
  bool capturing() const { return capturing_; }
  // What FrameSource::take() gave.
  void handle_captured(const std::optional<Frame>& frame);

 private:
  friend class FrameReader;
  enum class Phase { kWaiting, kStartRequested, kRunning };

  const FrameSource& source_;
  Phase phase_ = Phase::kWaiting;
  bool frame_requested_ = false;
  bool capturing_ = false;
  int borrowers_ = 0;  // readers that are in the middle of a picture

  Frame newest_;
  int64_t captures_ = 0;
};

// One session's place in the feed, which must outlive it.
class FrameReader {
 public:
  explicit FrameReader(FrameFeed& feed) : feed_(feed) {}
  ~FrameReader() { end_picture(); }
  FrameReader(const FrameReader&) = delete;
  FrameReader& operator=(const FrameReader&) = delete;

  // Whether the feed holds a frame that this reader has not had.
  bool has_new() const { return seen_ != feed_.captures_; }
  // Returns that frame, with all that differs from this reader's last as its damage, or else null. Either
  // way, the pixels of this reader's latest frame stay valid until end_picture().
  const Frame* begin_picture();
  void end_picture();

 private:
  FrameFeed& feed_;
  int64_t seen_ = 0;
  Frame frame_;
  std::vector<Rect> damage_;
  bool borrowing_ = false;
};

}  // namespace airpane::sender
