// What tc does to a network device over time. The file format: docs/docker.md.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

struct NetemSetting {
  std::string words;  // netem's own parameters
  BitRate rate = kUnlimited;
  Duration bunch{};  // what the rate carries in this time may pass at once

  bool operator==(const NetemSetting&) const = default;
};

struct ProfileStep {
  Duration start{};
  Schedule capacity;
  std::string words;
};

struct NetemProfile {
  // A rate that changes faster than this is averaged, as each change is a call to tc.
  static constexpr Duration kTick = 10ms;

  std::vector<ProfileStep> steps{ProfileStep{}};  // in order; the first starts at zero
  Duration period{};                              // zero: the last step holds for ever

  // What holds during the tick that starts at `time`.
  NetemSetting at(Duration time) const;
  // The highest of the steps' mean rates; unlimited only if they all are.
  BitRate nominal_rate() const;
};

// Joins the words with single spaces. Throws UsageError at one that tc could take for anything but a word.
std::string netem_words(std::string_view text);

// Both throw Failure, with the number of a line that cannot be read. `seed` is for the 60 GHz channel.
NetemProfile parse_profile(std::string content, uint64_t seed);
NetemProfile read_profile(const std::string& path, uint64_t seed);

}  // namespace airpane::lab
