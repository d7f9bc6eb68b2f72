#include "tools/lab/measure/progress_bar.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace airpane::lab {

ProgressBar::ProgressBar(std::string title) : title_(std::move(title)) {}

void ProgressBar::wipe() {
  if (!shown_.empty()) std::fputs("\r\x1b[K", stderr);
  shown_.clear();
}

void ProgressBar::show(std::string_view activity, double share) {
  constexpr size_t kCells = 30;
  winsize terminal{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal) != 0) return;
  share = std::clamp(share, 0.0, 1.0);
  std::string line =
      fmt::format("{} [{:<{}}] {:3.0f}% {}", title_, std::string(static_cast<size_t>(share * kCells), '#'),
                  kCells, share * 100, activity);
  if (terminal.ws_col > 0) line = line.substr(0, terminal.ws_col - 1U);
  if (line == shown_) return;
  shown_ = line;
  std::fputs(fmt::format("\r{}\x1b[K", line).c_str(), stderr);
}

}  // namespace airpane::lab
