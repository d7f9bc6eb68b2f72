#pragma once

#include <string>
#include <string_view>

namespace airpane::lab {

// One line on stderr, if that is a terminal. It is wiped when this object ends.
class ProgressBar {
 public:
  explicit ProgressBar(std::string title);
  ~ProgressBar() { wipe(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  // `share` runs from 0 to 1.
  void show(std::string_view activity, double share);
  void wipe();

 private:
  std::string title_;
  std::string shown_;
};

}  // namespace airpane::lab
