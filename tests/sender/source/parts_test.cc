// The small parts that the sources share.
#include <gmock/gmock.h>

#include "common/base/random.h"
#include "sender/source/scaling/downscaler.h"
#include "sender/source/scaling/fit.h"
#include "sender/source/screen/frame_gate.h"
#include "sender/source/screen/pointer_overlay.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

// The frames that pass in ten seconds, and how many of them had to wait.
std::pair<int, int> pass_frames(std::optional<double> fps, Duration step, Duration jitter) {
  sender::FrameGate gate(fps);
  Random random(3);
  int passed = 0, delayed = 0;
  for (Instant due{}; due < Instant{10s}; due += step, ++passed) {
    const Instant drawn = due + scaled(jitter, random.uniform());
    if (gate.opens_at() > drawn) {
      ++delayed;
      due = gate.opens_at();
    }
    gate.pass(std::max(due, drawn), 16667us);
  }
  return {passed, delayed};
}

TEST(Parts, GateBoundsAStormButNeverDelaysARegularDrawer) {
  EXPECT_EQ(pass_frames({}, 16667us, 16ms).second, 0);
  EXPECT_EQ(pass_frames(60, 16667us, 5ms).second, 0);
  EXPECT_EQ(pass_frames(0, 1ms, 0ms).second, 0);
  EXPECT_NEAR(pass_frames({}, 1ms, 0ms).first, 1200, 6);
  EXPECT_NEAR(pass_frames(10, 1ms, 0ms).first, 100, 2);
}

TEST(Parts, DamageListCoversAllAndKeepsDistantAreasApart) {
  sender::DamageList list;
  std::vector<Rect> added = {{0, 0, 10, 10}, {1000, 1000, 10, 10}, {10, 0, 10, 10}};
  for (const Rect area : added) list.add(area);
  EXPECT_THAT(list.rects(), ::testing::UnorderedElementsAre(Rect{0, 0, 20, 10}, Rect{1000, 1000, 10, 10}));
  Random random(4);
  for (int i = 0; i < 100; ++i) {
    added.push_back(
        {random.between(0, 7000), random.between(0, 4000), random.between(1, 99), random.between(1, 99)});
    list.add(added.back());
    for (const Rect area : added) {
      ASSERT_TRUE(
          std::ranges::any_of(list.rects(), [area](Rect held) { return intersection(held, area) == area; }));
    }
  }
}

TEST(Parts, PointerIsBlendedAndLeavesNoTrace) {
  auto shape = std::make_shared<sender::PointerShape>(sender::PointerShape{Image(Size{2, 1}), 1, 0});
  std::fill_n(shape->image.mutable_view().pixels, 2, 0x80800000);
  Image picture(Size{1, 1});
  Pixel& pixel = picture.mutable_view().pixels[0] = 0x0000ff;
  sender::PointerOverlay overlay;
  sender::DamageList damage;
  overlay.draw(picture.mutable_view(), {shape, 0, 0}, damage);
  EXPECT_EQ(pixel, 0x80007fU);
  overlay.lift(picture.mutable_view());
  EXPECT_EQ(pixel, 0x0000ffU);
}

TEST(Parts, DownscalerAveragesAreas) {
  const std::vector<Pixel> row = {0x000000, 0x3c0096, 0xf0ffff};
  Image half(Size{2, 1});
  sender::Downscaler({3, 1}, {2, 1}).scale({row.data(), {3, 1}, 3}, half.mutable_view(), {0, 0, 2, 1});
  EXPECT_THAT(std::span(half.view().pixels, 2), ::testing::ElementsAre(0x140032U, 0xb4aadcU));
  // The viewer checks that all which changes lies within the scaled damage.
  for (const Size limit : {Size{199, 99}, Size{77, 77}, Size{1, 1}}) {
    Viewer viewer(
        {.name = "pattern:typing", .size = Size{200, 60}, .fps = 0, .frames = 40, .max_size = limit});
    viewer.take_all();
    EXPECT_EQ(viewer.picture().size.width, limit.width);
  }
  EXPECT_EQ(sender::fit_within({11520, 2160}), (Size{7680, 1440}));
  EXPECT_EQ(sender::fit_within({6000, 8000}), (Size{4320, 5760}));
  EXPECT_EQ(sender::fit_within({640, 480}, Size{1920, 1080}), (Size{640, 480}));
}

TEST(Parts, FlagsAreReadOrRefused) {
  sender::SourceOptions options;
  const auto parse = [&](const char* flag, const char* value) {
    const char* arguments[] = {"test", flag, value};
    return run_program("test", "", 3, arguments, [&](Command command) {
      sender::add_source_flags(command, options);
      sender::add_screen_flags(command, options);
    });
  };
  EXPECT_EQ(parse("--region", "640x480+10+20"), 0);
  EXPECT_EQ(options.screen.region, (Rect{10, 20, 640, 480}));
  EXPECT_EQ(parse("--max-size", "1280"), 0);
  EXPECT_EQ(options.max_size, (Size{1280, 1280}));
  for (const char* region : {"", "640x480+10", "0x4+0+0", "4x4+-1+0", "4x4+0+0+0", "99999x4"})
    EXPECT_EQ(parse("--region", region), 2) << region;
  EXPECT_EQ(parse("--max-size", "0"), 2);
  EXPECT_EQ(parse("--fps", "1e-30"), 2);
  EXPECT_THROW(sender::open_clip({}), UsageError);
  EXPECT_THROW(sender::open_source({.size = Size{4, 4}}), UsageError);
  EXPECT_THROW(sender::open_source({.name = "pattern:bars", .screen = {.monitor = "1"}}), UsageError);
}

}  // namespace
}  // namespace airpane::test
