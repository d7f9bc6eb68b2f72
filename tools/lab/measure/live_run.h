// The timed part of a run: the real receiver and sender as children, with the link on this thread.
#pragma once

#include <filesystem>
#include <fstream>
#include <optional>

#include "tools/lab/link/relay.h"
#include "tools/lab/measure/logged_program.h"
#include "tools/lab/measure/plan.h"
#include "tools/lab/measure/progress_bar.h"
#include "tools/lab/measure/screen_check.h"

namespace airpane::lab {

class LiveRun {
 public:
  // Starts both programs, which write in `folder`. The receiver dumps the stream if `dump` names a file.
  LiveRun(const Trial& trial, const std::filesystem::path& folder, const std::filesystem::path& dump,
          net::EventLoop& loop);

  // Until both programs have ended, which an interruption of the loop hastens. Throws if one fails.
  void run(ProgressBar& progress);

  const Relay& relay() const { return relay_; }
  // After run(). Empty without the black-box check.
  std::vector<ScreenFrame> screen_frames() { return check_ ? check_->finish() : std::vector<ScreenFrame>(); }

 private:
  std::vector<std::string> environment(const VirtualScreen* screen) const;
  std::vector<std::string> receiver_command(const std::filesystem::path& dump) const;
  std::vector<std::string> sender_command() const;
  bool supervise(Instant now);
  double share_done(Instant now);

  const Trial& trial_;
  std::filesystem::path folder_;
  net::EventLoop& loop_;
  std::string code_;
  std::unique_ptr<ScreenCheck> check_;
  LoggedProgram receiver_;
  Relay relay_;
  LoggedProgram sender_;
  std::optional<Instant> ending_since_;
  std::ifstream sender_lines_;
  int64_t frames_sent_ = 0;
};

}  // namespace airpane::lab
