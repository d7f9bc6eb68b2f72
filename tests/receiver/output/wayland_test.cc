#include <gmock/gmock.h>

#include "receiver/display/monitors.h"
#include "tests/receiver/output/desktop.h"
#include "tests/support/virtual_compositor.h"

namespace airpane::receiver {
namespace {

TEST(Wayland, IsExactOnAHiDpiScreenAndReportsALostCompositor) {
  if (const auto obstacle = test::VirtualCompositor::obstacle()) GTEST_SKIP() << *obstacle;
  const Size screen{640, 400};
  test::VirtualCompositor compositor(screen, /*scale=*/2);
  use_displays("", compositor.socket());
  const test::ScratchFolder runtime;
  setenv("XDG_RUNTIME_DIR", runtime.path().c_str(), 1);
  RunningOutputs outputs({.window = kFullscreen});
  const auto shows = [&](ImageView pixels) {
    return test::eventually([&] { return same_colours(compositor.screenshot().view(), pixels); });
  };
  TestPictures source(screen);
  outputs->push(source.next());
  ASSERT_TRUE(shows(source.pixels()));
  source.scribble({33, 21, 7, 5});
  outputs->push(source.next());
  ASSERT_TRUE(shows(source.pixels()));
  source.resize({100, 200});
  outputs->push(source.next());
  ASSERT_TRUE(shows(enlarged(source.pixels(), 2, screen).view()));
  compositor.stop();
  EXPECT_THAT([&] { outputs.join(); },
              testing::ThrowsMessage<Failure>(testing::HasSubstr("Wayland compositor")));
}

TEST(Wayland, CoversTheFocusedMonitorOrTheOneThatIsNamed) {
  if (const auto obstacle = test::VirtualCompositor::obstacle()) GTEST_SKIP() << *obstacle;
  const test::VirtualCompositor compositor(kScreen);
  compositor.run("create_output");
  // A tiled window would fill the monitor too, but for these.
  compositor.run("gaps outer 10");
  compositor.run("gaps outer all set 10");
  use_displays("", compositor.socket());
  const test::ScratchFolder runtime;
  setenv("XDG_RUNTIME_DIR", runtime.path().c_str(), 1);
  EXPECT_THAT(describe_monitors(),
              testing::ElementsAre(testing::MatchesRegex("1  Headless output .* 320x200.0.0"),
                                   testing::MatchesRegex("2  Headless output .* 320x200.320.0")));
  const std::string first_name = describe_monitors().at(0).substr(3, 17);
  struct Case {
    const char* focused;
    std::optional<std::string> monitor;
    const char* covered;
  };
  for (const Case& given : {Case{"HEADLESS-2", std::nullopt, "HEADLESS-2"},
                            {"HEADLESS-1", std::nullopt, "HEADLESS-1"},
                            {"HEADLESS-1", "2", "HEADLESS-2"},
                            {"HEADLESS-2", first_name.substr(4), "HEADLESS-1"}}) {
    SCOPED_TRACE(given.focused + given.monitor.value_or(""));
    compositor.run(std::string("focus output ") + given.focused);
    RunningOutputs outputs({.window = {.fullscreen = true, .monitor = given.monitor}});
    TestPictures source(kScreen);
    outputs->push(source.next());
    EXPECT_TRUE(test::eventually(
        [&] { return same_colours(compositor.screenshot(given.covered).view(), source.pixels()); }));
  }
  for (const char* wrong : {"3", "0", "", "HDMI", "headless"}) {
    EXPECT_THAT([&] { Outputs({.window = {.monitor = wrong}}); },
                testing::ThrowsMessage<Failure>(testing::HasSubstr("choose from 1 (Headless")));
  }
}

}  // namespace
}  // namespace airpane::receiver
