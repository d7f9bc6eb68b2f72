// Makes test files with the ffmpeg program, which is also the judge of how they should look.
#pragma once

#include <gtest/gtest.h>

#include <sstream>
#include <string>
#include <vector>

#include "common/base/errors.h"
#include "common/base/process.h"
#include "sender/source/open_source.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {

// Runs ffmpeg with space-separated arguments, in which @NAME is a file in `folder`.
inline void run_ffmpeg(const ScratchFolder& folder, const std::string& arguments) {
  std::vector<std::string> command = {"ffmpeg", "-v", "error", "-y"};
  std::istringstream words(arguments);
  for (std::string word; words >> word;)
    command.push_back(word[0] == '@' ? folder.path(word.substr(1)) : word);
  const std::string log = folder.path("ffmpeg.log");
  if (Process(command, {.errors = log}).wait(120s) != 0) throw Failure("ffmpeg failed: {}", read_file(log));
}

struct PlayedClip {
  std::vector<Image> pictures;
  std::vector<Duration> times;
  Duration period{};
};

inline PlayedClip play_through(const sender::SourceOptions& options) {
  PlayedClip played;
  const auto clip = sender::open_clip(options);
  while (const auto frame = clip->next()) {
    played.pictures.emplace_back(frame->pixels);
    played.times.push_back(frame->time);
    played.period = frame->period;
  }
  return played;
}

// The message of the Failure that `action` throws.
template <typename Action>
std::string failure_of(const Action& action) {
  try {
    action();
  } catch (const Failure& failure) {
    return failure.what();
  }
  return "no failure";
}

inline void expect_same_pictures(const PlayedClip& actual, const PlayedClip& expected) {
  ASSERT_EQ(actual.pictures.size(), expected.pictures.size());
  for (size_t i = 0; i < actual.pictures.size(); ++i) {
    EXPECT_TRUE(same_colours(actual.pictures[i].view(), expected.pictures[i].view())) << "frame " << i;
  }
}

}  // namespace airpane::test
