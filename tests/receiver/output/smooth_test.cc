#include <gmock/gmock.h>

#include <deque>

#include "receiver/display/screens.h"
#include "receiver/sink/smooth_buffer.h"
#include "tests/receiver/output/desktop.h"

namespace airpane::receiver {
namespace {

using testing::ElementsAre;

DecodedPicture after_transit(TestPictures& source, Instant decoded, Duration took) {
  DecodedPicture picture = source.next(decoded);
  picture.info.times.captured -= took;
  return picture;
}

class SmoothDelayTest : public testing::Test {
 protected:
  // Frames at 50 Hz, whose transits take these times by turns. Returns the delay's largest step.
  Duration play(Duration span, const std::vector<Duration>& transits) {
    Duration largest{};
    for (int64_t i = 0; i < span / 20ms; ++i, captured_ += 20ms) {
      const Duration before = delay_.delay();
      delay_.add_frame(captured_, captured_ + transits[static_cast<size_t>(i) % transits.size()]);
      largest = std::max(largest, std::chrono::abs(delay_.delay() - before));
    }
    return largest;
  }

  Instant captured_{1h};
  SmoothDelay delay_;
};

TEST_F(SmoothDelayTest, RisesAtOnceAndFallsUnnoticed) {
  play(1s, {5ms});
  EXPECT_EQ(delay_.delay(), 6ms);
  play(100ms, {20ms, 5ms});
  EXPECT_EQ(delay_.delay(), 21ms);
  EXPECT_LT(play(10s, {5ms}), 100us);
  EXPECT_EQ(delay_.delay(), 6ms);
}

TEST_F(SmoothDelayTest, IgnoresASlowFirstFrameAndWhatNoDelayCouldSave) {
  play(20ms, {200ms});
  play(100ms, {5ms});
  EXPECT_EQ(delay_.delay(), 6ms);
  play(1s, {900ms, 260ms, 5ms});
  EXPECT_EQ(delay_.delay(), 6ms);
}

TEST_F(SmoothDelayTest, ASlowStartIsSoonForgottenButALaterHiccupIsNot) {
  play(100ms, {110ms});
  play(1s, {40ms});
  EXPECT_EQ(delay_.delay(), 41ms);
  play(100ms, {110ms});
  play(2s, {40ms});
  EXPECT_EQ(delay_.delay(), 111ms);
}

TEST_F(SmoothDelayTest, ALongDelayEndsSoonAfterItsCause) {
  play(1s, {200ms, 190ms});
  EXPECT_EQ(delay_.delay(), 201ms);
  play(5500ms, {5ms});
  EXPECT_EQ(delay_.delay(), 6ms);
}

class SmoothBufferTest : public testing::Test {
 protected:
  SmoothBufferTest() {
    buffer_.set_enabled(true);
    for (int i = 0; i < 2; ++i) hold(30ms);
    release(kNever);
  }

  void hold(Duration took, bool refinement = false) {
    DecodedPicture picture = after_transit(source_, now_, took);
    picture.info.refinement = refinement;
    EXPECT_TRUE(buffer_.hold(picture));
  }
  std::vector<int64_t> release(Instant now) {
    std::vector<int64_t> serials;
    buffer_.release(now, [&](const DecodedPicture& picture) { serials.push_back(picture.info.serial); });
    return serials;
  }

  const Instant now_{1h};
  TestPictures source_{{10, 10}};
  SmoothBuffer buffer_{DataSize::bytes(4 * 400)};
};

TEST_F(SmoothBufferTest, ARefinementGoesWithTheNextFrameOrSoonAfter) {
  hold(20ms);
  hold(15ms, /*refinement=*/true);
  hold(1ms);
  EXPECT_EQ(buffer_.next_due(), now_ + 11ms);
  EXPECT_THAT(release(now_ + 29ms), ElementsAre(2));
  EXPECT_THAT(release(now_ + 30ms), ElementsAre(3, 4));
  hold(0ms, /*refinement=*/true);
  EXPECT_THAT(release(now_ + 100ms), ElementsAre(5));
  EXPECT_EQ(buffer_.next_due(), kNever);
}

TEST_F(SmoothBufferTest, WhenFullItsOldestIsDue) {
  for (int i = 0; i < 4; ++i) hold(0ms);
  EXPECT_FALSE(buffer_.has_room());
  EXPECT_THAT(release(now_), ElementsAre(2));
  EXPECT_TRUE(buffer_.has_room());
}

TEST_F(SmoothBufferTest, TurnedOffItLetsNoPictureOvertake) {
  hold(0ms);
  buffer_.set_enabled(false);
  EXPECT_EQ(buffer_.delay(), 0s);
  hold(0ms);
  EXPECT_THAT(release(now_), ElementsAre(2, 3));
  EXPECT_FALSE(buffer_.hold(source_.next(now_)));
}

TEST(SmoothBuffer, EveryPictureComesOutWholeAndInOrder) {
  struct Pushed {
    Image pixels;
    std::vector<Rect> changed;
    Bytes stream;
  };
  Random random(1);
  SmoothBuffer buffer;
  TestPictures source({40, 30});
  std::deque<Pushed> pushed;
  const auto present = [&](const DecodedPicture& picture) {
    ASSERT_EQ(picture.pixels.size, pushed.at(0).pixels.size());
    ASSERT_TRUE(same_colours(picture.pixels, pushed[0].pixels.view())) << picture.info.serial;
    ASSERT_THAT(pushed[0].changed, testing::ElementsAreArray(picture.changed.begin(), picture.changed.end()));
    ASSERT_TRUE(std::ranges::equal(picture.stream, pushed[0].stream));
    pushed.pop_front();
  };
  size_t most_held = 0;
  for (Instant now(1h); now < Instant(1h + 20s) && !HasFailure(); now += 5ms) {
    if (random.chance(0.02)) buffer.set_enabled(random.chance(0.8));
    if (random.chance(0.05)) source.resize({random.between(39, 40), 30});
    source.scribble(random_rect(source.pixels().size, random));
    const DecodedPicture picture = after_transit(source, now, from_ms(random.between(0, 40)));
    pushed.push_back({Image(picture.pixels),
                      {picture.changed.begin(), picture.changed.end()},
                      {picture.stream.begin(), picture.stream.end()}});
    if (!buffer.hold(picture)) present(picture);
    most_held = std::max(most_held, pushed.size());
    if (random.chance(0.7)) buffer.release(now, present);
  }
  buffer.release(kNever, present);
  EXPECT_TRUE(pushed.empty());
  EXPECT_GT(most_held, 5);
}

// Two slow frames set the delay, and a third comes at once.
void push_uneven_frames(const RunningOutputs& outputs, TestPictures& source) {
  for (const Duration took : {150ms, 150ms, 0ms}) {
    source.scribble({1, 2, 30, 40});
    outputs->push(after_transit(source, Clock::now(), took));
  }
}

TEST(SmoothOutputs, TheLastFrameWaitsItsTurnButNotWithEveryFrame) {
  for (const bool every_frame : {false, true}) {
    const test::ScratchFolder folder;
    RunningOutputs outputs({.headless = true, .smooth = true, .files = {.pixels = folder.path("pixels")}});
    outputs->show_connected("laptop", every_frame);
    TestPictures source(kScreen);
    push_uneven_frames(outputs, source);
    EXPECT_EQ(outputs->smooth_delay(), every_frame ? 0ms : 151ms);
    if (every_frame) {
      EXPECT_EQ(outputs->summary().frames, 3);
    }
    outputs.finish();
    EXPECT_GE(outputs->summary().latest_latency, outputs->smooth_delay());
    EXPECT_TRUE(test::read_file(folder.path("pixels")).ends_with(raw_pixels(source.pixels())));
  }
}

TEST(SmoothOutputs, AKeyTogglesItAndNoHeldPictureCoversTheInvitation) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  TestPictures source(kScreen);
  const auto delay_becomes = [&](Duration delay) {
    return test::eventually([&] {
      push_uneven_frames(outputs, source);
      return outputs->smooth_delay() == delay;
    });
  };
  ASSERT_TRUE(delay_becomes(0ms));
  ASSERT_TRUE(desktop.shows(source.pixels()));
  desktop.press("s");
  ASSERT_TRUE(delay_becomes(151ms));
  ASSERT_TRUE(desktop.shows(source.pixels()));

  push_uneven_frames(outputs, source);
  outputs->show_waiting({});
  const int64_t pushed = source.next().info.serial;
  ASSERT_TRUE(test::eventually([&] { return outputs->summary().frames == pushed; }));
  ASSERT_TRUE(desktop.shows(paint_waiting_screen(kScreen, {}).pixels.view()));

  desktop.press("s");
  EXPECT_TRUE(delay_becomes(0ms));
  EXPECT_TRUE(desktop.shows(source.pixels()));
}

}  // namespace
}  // namespace airpane::receiver
