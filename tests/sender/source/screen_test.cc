#include <gmock/gmock.h>

#include "common/base/random.h"
#include "tests/sender/source/desk.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"
#include "tests/support/virtual_display.h"

namespace airpane::test {
namespace {

using ::testing::HasSubstr;

constexpr Size kScreenSize{322, 200};

// A display that this process captures from.
struct CapturedDisplay : VirtualDisplay {
  using VirtualDisplay::VirtualDisplay;
  ScopedVariable x11{"DISPLAY", name()};
  ScopedVariable wayland{"WAYLAND_DISPLAY", std::nullopt};
  ScopedVariable session{"XDG_SESSION_TYPE", std::nullopt};
  Desk desk;
};

struct Server {
  const char* name;
  int depth;
  std::vector<std::string> flags;
};

class EveryServer : public ::testing::TestWithParam<Server> {};

TEST_P(EveryServer, PictureFollowsTheScreen) {
  CapturedDisplay display({321, 200}, GetParam().depth, GetParam().flags);
  display.draw(pattern_picture("noise", {321, 200}).view());
  Viewer viewer({.fps = 0});
  Random random(5);
  for (int round = 0; round < 8; ++round) {
    ASSERT_TRUE(viewer.sees_picture(display.screenshot().view())) << "round " << round;
    for (int i = random.between(1, 30); i > 0; --i) {
      const int longest = random.chance(0.8) ? 12 : 400;
      display.fill({random.between(-5, 320), random.between(-5, 199), random.between(1, longest),
                    random.between(1, longest)},
                   static_cast<Pixel>(random.next()) & kColourBits);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Screen, EveryServer,
                         ::testing::Values(Server{"Depth24", 24}, Server{"Depth16", 16},
                                           Server{"Depth30", 30},
                                           Server{"NoSharedMemory", 24, {"-extension", "MIT-SHM"}},
                                           Server{"NoDamage", 24, {"-extension", "DAMAGE"}},
                                           Server{"NoRandr", 24, {"-extension", "RANDR"}}),
                         [](const auto& server) { return server.param.name; });

TEST(Screen, LostServerIsAFailure) {
  CapturedDisplay display(kScreenSize);
  Viewer viewer(sender::SourceOptions{});
  ASSERT_TRUE(viewer.next());
  display.desk.leave();
  display.stop();
  EXPECT_THAT(failure_of([&] { viewer.take_all(); }), HasSubstr("lost the connection to X display"));
}

}  // namespace
}  // namespace airpane::test
