#include "sender/source/patterns/patterns.h"

#include <gmock/gmock.h>

#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

sender::SourceOptions pattern(std::string_view name, Size size, int64_t frames) {
  return {.name = fmt::format("pattern:{}", name), .size = size, .fps = 0, .frames = frames};
}

TEST(Patterns, DrawAtAnySizeWithTrueDamage) {
  for (const std::string_view name : sender::pattern_names()) {
    for (const Size size : {Size{1, 1}, Size{17, 9}, Size{3, 200}, Size{300, 2}, Size{161, 91}}) {
      SCOPED_TRACE(fmt::format("{} {}x{}", name, size.width, size.height));
      Viewer viewer(pattern(name, size, 30));
      EXPECT_EQ(viewer.take_all().size(), 30U);
      EXPECT_EQ(viewer.picture().size, size);
    }
  }
}

TEST(Patterns, TypingDamagesTheWholePageWhenItStartsAgain) {
  Viewer viewer(pattern("typing", {60, 40}, 200));
  int whole = 0;
  while (!viewer.source().finished()) {
    const sender::Frame frame = viewer.next().value();
    whole += !frame.damage.empty() && frame.damage[0] == Rect{0, 0, 60, 40} ? 1 : 0;
  }
  EXPECT_GE(whole, 2);
}

TEST(Patterns, RepeatExactlyAndOnlyStillStandsStill) {
  for (const std::string_view name : sender::pattern_names()) {
    SCOPED_TRACE(name);
    const PlayedClip played = play_through(pattern(name, {96, 54}, 9));
    expect_same_pictures(played, play_through(pattern(name, {96, 54}, 9)));
    EXPECT_EQ(same_colours(played.pictures.front().view(), played.pictures.back().view()), name == "still");
  }
}

TEST(Patterns, DefaultTo1080pAt60Hz) {
  const auto clip = sender::open_clip({.name = "pattern:noise"});
  const sender::ClipFrame frame = clip->next().value();
  EXPECT_EQ(frame.pixels.size, (Size{1920, 1080}));
  EXPECT_EQ(frame.period, from_seconds(1 / 60.0));
}

TEST(Patterns, UnknownNameListsTheKnownOnes) {
  EXPECT_THROW(sender::open_clip({.name = "pattern:"}), UsageError);
  EXPECT_THAT(failure_of([] { sender::open_source({.name = "pattern:tartan"}); }),
              ::testing::ContainsRegex("tartan.*desktop, bars, noise"));
}

}  // namespace
}  // namespace airpane::test
