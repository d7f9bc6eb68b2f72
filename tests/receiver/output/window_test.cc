#include <gmock/gmock.h>

#include <semaphore>

#include "receiver/display/theme.h"
#include "tests/receiver/output/desktop.h"
#include "tests/support/slow_pipe.h"

namespace airpane::receiver {
namespace {

const std::vector<std::string> kWithOpenGl{"+extension", "GLX"};

class EitherRenderer : public testing::TestWithParam<Renderer> {};
INSTANTIATE_TEST_SUITE_P(Window, EitherRenderer, testing::Values(Renderer::kCpu, Renderer::kGpu),
                         [](const auto& test) { return test.param == Renderer::kCpu ? "Cpu" : "Gpu"; });

TEST_P(EitherRenderer, IsExactLetterboxedAndSharpAsTheSizeChanges) {
  Desktop desktop(kScreen, 24, kWithOpenGl);
  RunningOutputs outputs({.window = {true, GetParam()}});
  TestPictures source(kScreen);
  for (const auto& [size, factor] :
       {std::pair{kScreen, 1}, {{320, 100}, 1}, {{60, 100}, 2}, {{17, 200}, 1}}) {
    source.resize(size);
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(enlarged(source.pixels(), factor, kScreen).view())) << size.width;
    source.scribble({1, 2, 3, 4});
    source.scribble({2, 3, 5, 5});
    source.scribble({10, 80, 7, 20});
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(enlarged(source.pixels(), factor, kScreen).view())) << size.width;
  }
}

TEST_P(EitherRenderer, LayersBlendOverThePictureAndLeaveNoTrace) {
  Desktop desktop(kScreen, 24, kWithOpenGl);
  RunningOutputs outputs({.window = {true, GetParam()}});
  TestPictures source(kScreen);
  source.paint({0, 0, 4, 4}, 0xffffff);
  outputs->show_connected("laptop", false);
  outputs->push(source.next());
  ASSERT_TRUE(desktop.shows(source.pixels()));
  outputs->show_link_lost();
  EXPECT_TRUE(test::eventually([&] { return near(desktop.pixel(1, 1), 0x666666); }));
  EXPECT_TRUE(near(desktop.pixel(156, 89), theme::kAmber.rgb)) << "no warning sign";
  outputs->show_connected("laptop", false);
  EXPECT_TRUE(desktop.shows(source.pixels()));
}

TEST_P(EitherRenderer, ThinLinesSurviveShrinking) {
  Desktop desktop(kScreen, 24, kWithOpenGl);
  RunningOutputs outputs({.window = {true, GetParam()}});
  const Size size{kScreen.width * 4, kScreen.height * 4};
  TestPictures source(size);
  source.paint(Rect::of(size), 0);
  source.paint({400, 0, 1, size.height}, 0x808080);
  outputs->push(source.next());
  Image expected(kScreen);
  fill(expected.mutable_view().crop({100, 0, 1, kScreen.height}), 0x202020);
  EXPECT_TRUE(desktop.shows(expected.view()));
}

TEST(Window, WorksWithoutSharedMemoryAndAtSixteenBits) {
  for (const int depth : {24, 16}) {
    Desktop desktop(kScreen, depth, {"-extension", "MIT-SHM"});
    RunningOutputs outputs({.window = kFullscreen});
    TestPictures source(kScreen);
    source.paint(Rect::of(kScreen), 0xff00ff);
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(source.pixels())) << depth;
    source.paint({5, 6, 7, 8}, 0x00ff00);
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(source.pixels())) << depth;
  }
}

TEST(Window, NeverShowsPartsOfTwoPictures) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  TestPictures source(kScreen);
  source.paint(Rect::of(kScreen), 1);
  outputs->push(source.next());
  ASSERT_TRUE(desktop.shows(source.pixels()));
  const std::jthread decoder([&](const std::stop_token& stop) {
    for (Pixel colour = 2; !stop.stop_requested(); ++colour) {
      source.paint({0, 0, kScreen.width, 20}, colour);
      source.paint({0, kScreen.height - 20, kScreen.width, 20}, colour);
      outputs->push(source.next());
    }
  });
  Pixel previous = 0;
  for (int seen = 0; seen < 40;) {
    const Image screen = desktop.display.screenshot();
    const Pixel top = screen.view().row(0)[0];
    ASSERT_EQ(top, screen.view().row(kScreen.height - 1)[kScreen.width - 1]);
    if (std::exchange(previous, top) != top) ++seen;
  }
}

TEST(Window, FollowsThePictureAndTheUserWithOrWithoutAWindowManager) {
  for (const bool managed : {false, true}) {
    SCOPED_TRACE(managed ? "with openbox" : "bare");
    const Size screen{680, 400};
    Desktop desktop(screen);
    if (managed) desktop.start_window_manager();
    RunningOutputs outputs({});
    outputs->show_connected("laptop", false);
    TestPictures source({340, 200});
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(source.pixels(), std::nullopt));
    desktop.press("f");
    ASSERT_TRUE(desktop.shows(enlarged(source.pixels(), 2, screen).view()));
    desktop.press("f");
    ASSERT_TRUE(desktop.shows(source.pixels(), std::nullopt));
    ASSERT_TRUE(desktop.run({"xdotool", "search", "--name", "laptop - airpane", "windowsize", "400", "200"}));
    ASSERT_TRUE(desktop.shows(enlarged(source.pixels(), 1, {400, 200}).view(), std::nullopt));
    desktop.press(managed ? "alt+F4" : "q");
    outputs.join();
  }
}

TEST(Window, StartsFullScreenUnderAWindowManager) {
  Desktop desktop(kScreen);
  desktop.start_window_manager();
  RunningOutputs outputs({.window = kFullscreen});
  TestPictures source(kScreen);
  outputs->push(source.next());
  EXPECT_TRUE(desktop.shows(source.pixels()));
}

TEST(Window, PresentsEveryFrameWhenAskedTo) {
  Desktop desktop(kScreen);
  std::counting_semaphore<> room(0);
  RunningOutputs outputs({.window = kFullscreen,
                          .files = {.stats = desktop.folder.path("stats")},
                          .on_room = [&] { room.release(); }});
  outputs->show_connected("laptop", /*every_frame=*/true);
  TestPictures source(kScreen);
  for (int i = 0; i < 50; ++i) {
    while (!outputs->has_room()) ASSERT_TRUE(room.try_acquire_for(30s));
    source.scribble({i, i, 8, 8});
    outputs->push(source.next());
  }
  outputs.finish();
  EXPECT_TRUE(same_colours(desktop.display.screenshot().view(), source.pixels()));
  EXPECT_EQ(parse_lines(test::read_file(desktop.folder.path("stats"))).size(), 50);
  EXPECT_EQ(outputs->summary().superseded, 0);
}

TEST(Window, ASupersededPictureCountsUntilTheNextPresent) {
  Desktop desktop(kScreen);
  Outputs outputs({.window = kFullscreen, .files = {.stats = desktop.folder.path("stats")}});
  TestPictures source(kScreen);
  const Instant now = Clock::now();
  outputs.push(source.next(now - 10ms));
  outputs.push(source.next(now));
  outputs.stop();
  outputs.run();
  const auto lines = parse_lines(test::read_file(desktop.folder.path("stats")));
  ASSERT_EQ(lines.size(), 2);
  EXPECT_EQ(lines[0]["superseded"], true);
  EXPECT_EQ(lines[1]["superseded"], false);
  EXPECT_NEAR(lines[0]["latency_ms"].get<double>() - lines[1]["latency_ms"].get<double>(), 10, 0.002);
}

TEST(Window, AStalledFileDoesNotHoldUpALiveStream) {
  Desktop desktop(kScreen);
  const test::SlowPipe pipe;
  RunningOutputs outputs(
      {.window = kFullscreen, .files = {.pixels = pipe.path(), .queue_limit = DataSize::bytes(1)}});
  TestPictures source(kScreen);
  for (int i = 0; i < 3; ++i) {
    ASSERT_TRUE(outputs->has_room());
    source.scribble({0, 0, 9, 9});
    outputs->push(source.next());
    ASSERT_TRUE(desktop.shows(source.pixels()));
  }
  EXPECT_EQ(outputs->summary().left_out, 2);
  outputs->stop();
  EXPECT_EQ(pipe.read_all().size(), kScreen.area() * sizeof(Pixel));
}

TEST(Window, NoDisplaySuggestsHeadlessAndLeavesTheFilesAlone) {
  Desktop desktop(kScreen);
  desktop.display.stop();
  use_displays("", desktop.folder.path("no-compositor"));
  const std::string stats = desktop.folder.write("stats", "kept");
  EXPECT_THAT([&] { Outputs({.files = {.stats = stats}}); },
              testing::ThrowsMessage<Failure>(
                  testing::AllOf(testing::HasSubstr("no-compositor"), testing::HasSubstr("--headless"))));
  EXPECT_EQ(test::read_file(stats), "kept");
}

// In a process of its own, as SDL is of no further use afterwards.
TEST_P(EitherRenderer, ALostXServerIsAFailure) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto lose_server = [] {
    Desktop desktop(kScreen, 24, kWithOpenGl);
    RunningOutputs outputs({.window = {true, GetParam()}});
    TestPictures source(kScreen);
    outputs->push(source.next());
    if (desktop.shows(source.pixels())) desktop.display.stop();
    outputs.join();
  };
  const char* name = "test";
  EXPECT_EXIT(_exit(run_program(name, "", 1, &name, [&](Command command) { command.action(lose_server); })),
              testing::ExitedWithCode(1), "lost the connection to the X server");
}

}  // namespace
}  // namespace airpane::receiver
