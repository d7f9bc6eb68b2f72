#include <gmock/gmock.h>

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

}  // namespace
}  // namespace airpane::receiver
