// Runs the real binaries on loopback, each with a log file and a state folder of its own.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/base/image.h"
#include "common/base/process.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {

using Words = std::vector<std::string>;

inline constexpr const char* kTestCode = "k7fm-2xqp-9hda";

// It has AIRPANE_CODE set and no display, D-Bus or sound card, unless `options.environment` says otherwise.
class Program {
 public:
  // `name` is airpane-send, airpane-recv or airpane-lab.
  Program(const std::string& name, const Words& arguments, ProcessOptions options = {});

  Process& process() { return *process_; }
  // Its exit status; -1 if it outlasts a generous limit.
  int wait() { return process_->wait(120s).value_or(-1); }
  std::string log() const;
  bool eventually_logs(const std::string& text) const;
  // Waits for a receiver or a link to listen, and says where.
  std::string address() const;

 private:
  ScratchFolder folder_;
  std::unique_ptr<Process> process_;
};

// Both listen on a free port of 127.0.0.1.
std::unique_ptr<Program> start_receiver(const Words& flags, const ProcessOptions& options = {});
std::unique_ptr<Program> start_link(const std::string& to, const Words& flags);

// The numbers and booleans of each line of a --stats file.
using StatsLine = std::map<std::string, double>;
std::vector<StatsLine> read_stats(const std::string& path);

std::vector<Image> read_raw_frames(const std::string& path, Size size);
void write_raw_frames(const std::string& path, const std::vector<Image>& frames);

// A real photograph or clip, such as "pic1/IMG_1054.JPG". Empty if its package is not installed.
std::string sample_media(const std::string& name);
inline constexpr const char* kNoSampleMedia = "Debian's forensics-samples-files is not installed";

}  // namespace airpane::test
