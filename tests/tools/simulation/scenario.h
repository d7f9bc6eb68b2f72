// A World with a generated source and a record of what happened.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "sender/source/patterns/patterns.h"
#include "tools/lab/virtual_world/run_record.h"

namespace airpane::lab {

struct Shot {
  std::string pattern = "video";
  Size size{320, 180};
  int frames = 1'000'000;
  Duration interval{};  // between frames, if not the pattern's own
  Duration pause{};     // of a still screen, after the last frame
};

inline constexpr Duration kForEver = 1000h;

// Shots, one after another.
class ShotClip : public sender::Clip {
 public:
  explicit ShotClip(std::vector<Shot> shots) : shots_(std::move(shots)) {}

  std::optional<sender::ClipFrame> next() override {
    if (shot_ < shots_.size() && given_ == shots_[shot_].frames) {
      time_ += shots_[shot_++].pause;
      given_ = 0;
    }
    if (shot_ == shots_.size()) return std::nullopt;
    const Shot& shot = shots_[shot_];
    if (given_++ == 0) pattern_ = sender::open_pattern(shot.pattern, shot.size);
    std::optional<sender::ClipFrame> frame = pattern_->next();
    frame->time = time_;
    time_ += shot.interval > 0s ? shot.interval : frame->period;
    return frame;
  }

 private:
  std::vector<Shot> shots_;
  size_t shot_ = 0;
  int given_ = 0;
  Duration time_{};
  std::unique_ptr<sender::Clip> pattern_;
};

// The shot, and then a screen that stays still but never ends.
inline std::vector<Shot> then_still(Shot shot) {
  shot.pause = kForEver;
  return {shot, {.frames = 1}};
}

struct Scenario {
  Scenario(std::vector<Shot> shots, const WorldOptions& options)
      : clip(std::move(shots)), world(clip, options) {}
  Scenario(const Shot& shot, const WorldOptions& options) : Scenario(std::vector{shot}, options) {}

  // Runs until the screen equals the source, and returns how long that took.
  Duration time_until_exact(Duration limit = 20s) {
    const Instant began = world.now();
    while (!record.exact() && world.now() - began < limit) world.run_for(1ms);
    return world.now() - began;
  }
  // The rate at which packets reach the receiver over the next while, with their IP and UDP headers.
  BitRate rate_over(Duration span) {
    const auto delivered = [&] {
      const LinkCounters& counters = world.link().counters();
      return counters.delivered_size + DataSize::bytes(counters.delivered * wire::kIpUdpBytes);
    };
    const DataSize before = delivered();
    world.run_for(span);
    return (delivered() - before) / span;
  }
  RunSummary summary_of_next(Duration span) {
    const Duration from = world.elapsed();
    world.run_for(span + 300ms);
    return record.summary(from, from + span);
  }

  ShotClip clip;
  World world;
  RunRecord record{world};
};

// Intra coding, so that a pattern's rate does not depend on how well it can be predicted.
inline WorldOptions on_link(const LinkSettings& link,
                            sender::RateControl algorithm = sender::RateControl::kDefault) {
  return {.link = link, .stream = {.control = {.algorithm = algorithm}, .mode = sender::CodingMode::kIntra}};
}

}  // namespace airpane::lab
