// What measure is asked to do, and the runs that this makes.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sender/source/open_source.h"
#include "tools/lab/emulator/link_flags.h"
#include "tools/lab/report/run.h"

namespace airpane::lab {

// All that one run needs.
struct Trial {
  sender::SourceOptions source{.name = "pattern:desktop"};
  std::map<std::string_view, std::optional<std::string>> sender_flags;  // the sender checks their values
  std::map<std::string_view, bool> sender_toggles;
  LinkFlags link;
  bool screen = false;
  bool window = false;
  bool no_psnr = false;
  RunNotes notes;

  // Whether its frames can be made again, to compare with or to draw.
  bool source_repeats() const;
  // For the sender. With `screen` the source is drawn, so the sender gets none of its flags.
  std::vector<std::string> sender_arguments() const;
};

struct Plan {
  Trial base;
  int repeats = 1;
  std::string sweep;

  // This object must outlive the parse.
  void declare(Command command);
  // Each repeat goes through the whole sweep, so that a drift in the machine's speed favours no value.
  // Throws UsageError, or Failure if the trace or the source cannot be read.
  std::vector<Trial> trials() const;
};

}  // namespace airpane::lab
