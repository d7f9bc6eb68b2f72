// A sender's audio, a link and a device, in virtual time.
#include "receiver/audio/playback/playout.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "common/base/random.h"

namespace airpane::receiver {
namespace {

constexpr Instant kBeginning(1h);
constexpr int kBeepPeriod = 50;  // blocks
constexpr int kBeepLength = 10;
constexpr Duration kDeviceDelay = 12ms;

// One period of a 1 kHz tone, or of a beep and a pause.
std::vector<Bytes> code_period(int audible_blocks) {
  audio::Encoder encoder;
  audio::Block tone;
  for (size_t i = 0; i < tone.size(); ++i) {
    tone[i].left = tone[i].right = static_cast<float>(std::sin(static_cast<double>(i) * M_PI / 24) / 2);
  }
  std::vector<Bytes> period(kBeepPeriod);
  for (int lap = 0; lap < 2; ++lap) {
    for (int i = 0; i < kBeepPeriod; ++i)
      period[i] = encoder.encode(i < audible_blocks ? tone : audio::Block{});
  }
  return period;
}

struct Stage {
  explicit Stage(int audible_blocks) : period(code_period(audible_blocks)) {}

  Instant time_of(uint64_t block) const {
    return kBeginning + audio::kBlockLength * static_cast<int64_t>(block);
  }

  void send_what_is_due() {
    for (; time_of(sent + 1) - lead <= now; ++sent) {
      const Instant arrival = time_of(sent + 1) - lead + delay + scaled(jitter, random.uniform());
      if (random.chance(loss)) continue;
      under_way.emplace(arrival,
                        audio::Packet{sent, time_of(sent) - codec_delay, period[sent % kBeepPeriod]});
    }
    while (!under_way.empty() && under_way.begin()->first <= now) {
      const auto packet = under_way.extract(under_way.begin());
      playout.handle_packet(packet.key(), packet.mapped());
      playout.handle_picture(now, picture_delay);
    }
  }

  void listen(std::span<const audio::Sample> samples, Instant heard) {
    float peak = 0;
    for (size_t i = 0; i < samples.size(); ++i) {
      largest_step =
          std::max(largest_step, std::abs(samples[i].left - std::exchange(previous, samples[i].left)));
      peak = std::max(peak, std::abs(samples[i].left));
      if (samples[i].left < 0.3F) continue;
      const Instant time = heard + audio::length_of(static_cast<double>(i));
      const Duration late = (time - kBeginning) % (audio::kBlockLength * kBeepPeriod);
      if (time - std::exchange(last_loud, time) > 200ms) offsets_ms.push_back(to_ms(late - picture_delay));
    }
    quietest = std::min(quietest, peak);
  }

  // What is measured covers this run alone.
  void run_for(Duration span) {
    offsets_ms.clear();
    quietest = 1;
    largest_step = 0;
    std::array<audio::Sample, 192> samples;
    for (const Instant end = now + span; now < end; now += audio::length_of(samples.size() / device_speed)) {
      send_what_is_due();
      playout.render(now, now + kDeviceDelay, samples);
      listen(samples, now + kDeviceDelay);
    }
  }

  void expect_offsets(double lowest_ms, double highest_ms) const {
    ASSERT_FALSE(offsets_ms.empty());
    EXPECT_GE(std::ranges::min(offsets_ms), lowest_ms);
    EXPECT_LE(std::ranges::max(offsets_ms), highest_ms);
  }

  std::vector<Bytes> period;
  Duration codec_delay = audio::Encoder().delay();
  Duration lead{};
  Duration delay = 2ms;
  Duration jitter{};
  double loss = 0;
  Duration picture_delay = 10ms;
  double device_speed = 1;

  Playout playout;
  Random random{7};
  Instant now = kBeginning;
  uint64_t sent = 0;
  std::multimap<Instant, audio::Packet> under_way;

  std::vector<double> offsets_ms;  // of each beep from its picture
  Instant last_loud;
  float previous = 0;
  float largest_step = 0;
  float quietest = 1;  // the lowest peak of any 4 ms
};

TEST(Playout, AudioSentAheadMeetsItsPicture) {
  Stage stage(kBeepLength);
  stage.lead = 100ms;
  stage.picture_delay = 70ms;
  stage.run_for(400ms);
  stage.run_for(1s);
  stage.expect_offsets(-1, 1);
}

TEST(Playout, LiveAudioTrailsByUnder40msThroughJitterAndReordering) {
  Stage stage(kBeepLength);
  stage.jitter = 12ms;
  stage.run_for(2400ms);
  const int64_t concealed = stage.playout.concealed();
  stage.run_for(2s);
  stage.expect_offsets(0, 40);
  EXPECT_LE(stage.playout.concealed() - concealed, 4);
}

TEST(Playout, DriftIsCorrectedWithoutAJump) {
  for (const double speed : {0.998, 1.002}) {
    Stage stage(kBeepLength);
    stage.lead = 100ms;
    stage.device_speed = speed;
    stage.run_for(400ms);
    stage.run_for(6s);  // left alone, it would drift by 12 ms
    stage.expect_offsets(-4.5, 4.5);
    EXPECT_EQ(stage.playout.starts(), 1);
    EXPECT_EQ(stage.playout.concealed(), 0);
  }
}

TEST(Playout, LossesLeaveNeitherAHoleNorAClick) {
  Stage stage(kBeepPeriod);
  stage.run_for(200ms);
  stage.loss = 0.05;
  stage.run_for(2s);
  EXPECT_GE(stage.playout.concealed(), 5);
  EXPECT_GT(stage.quietest, 0.15);
  EXPECT_LT(stage.largest_step, 0.15);  // the tone's own is 0.065
}

TEST(Playout, AnOutageIsSilentAndLeavesNoLag) {
  Stage stage(kBeepLength);
  stage.run_for(550ms);
  stage.loss = 1;
  stage.run_for(250ms);
  stage.run_for(1s);
  EXPECT_EQ(stage.largest_step, 0);
  stage.loss = 0;
  stage.run_for(1s);
  stage.expect_offsets(0, 25);
}

TEST(Playout, TheBacklogOfAPausedSenderDelaysNoLaterSound) {
  Stage stage(kBeepLength);
  stage.run_for(550ms);
  const uint64_t first_missed = stage.sent;
  stage.loss = 1;
  stage.run_for(850ms);
  for (uint64_t block = first_missed; block < stage.sent; ++block)
    stage.playout.handle_packet(stage.now, {block, stage.time_of(block), stage.period[block % kBeepPeriod]});
  stage.loss = 0;
  stage.run_for(1s);
  stage.expect_offsets(0, 40);
}

TEST(Playout, ASlowLinksDelayDoesNotOutliveASilence) {
  Stage stage(kBeepLength);
  stage.delay = stage.picture_delay = 300ms;
  stage.run_for(1s);
  stage.loss = 1;
  stage.run_for(5950ms);
  stage.loss = 0;
  stage.delay = 2ms;
  stage.picture_delay = 10ms;
  stage.run_for(1s);
  stage.expect_offsets(0, 40);
}

TEST(Playout, FollowsALinkThatSlowsAndRecovers) {
  Stage stage(kBeepLength);
  stage.run_for(300ms);
  for (const Duration delay : {120ms, 2ms}) {
    stage.delay = delay;
    stage.picture_delay = delay + 8ms;
    stage.run_for(3500ms);
    stage.run_for(500ms);
    stage.expect_offsets(0, 40);
  }
}

TEST(Playout, NonsenseIsBoundedAndPasses) {
  Stage stage(kBeepLength);
  for (int round = 0; round < 20; ++round) {
    for (int i = 0; i < 50; ++i) {
      Bytes noise(static_cast<size_t>(stage.random.between(1, 400)));
      for (uint8_t& byte : noise) byte = static_cast<uint8_t>(stage.random.next());
      const Instant captured = stage.now + from_ms(stage.random.between(-1000, 1000));
      stage.playout.handle_packet(stage.now,
                                  {i % 2 == 0 ? stage.random.next() : stage.sent + i, captured, noise});
    }
    stage.run_for(10ms);
    ASSERT_LE(stage.playout.waiting(), 100);
  }
  stage.run_for(4100ms);
  stage.run_for(500ms);
  stage.expect_offsets(0, 40);
}

}  // namespace
}  // namespace airpane::receiver
