#include <gmock/gmock.h>

#include "common/base/random.h"
#include "sender/source/scaling/downscaler.h"
#include "sender/source/x11/open_x11.h"
#include "tests/sender/source/desk.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"
#include "tests/support/eventually.h"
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
  ScopedVariable session_bus{"DBUS_SESSION_BUS_ADDRESS", "disabled:"};
  ScopedVariable system_bus{"DBUS_SYSTEM_BUS_ADDRESS", "disabled:"};
  Desk desk;
};

// Whether a picture has this size, and this colour at a place.
auto shows(Size size, Pixel colour, int x = 0, int y = 0) {
  return
      [=](ImageView picture) { return picture.size == size && (picture.row(y)[x] & kColourBits) == colour; };
}

TEST(X11Screen, TheScreensaverIsHeldOffOnlyWhileItIsShown) {
  CapturedDisplay display(kScreenSize);
  {
    Viewer viewer(sender::SourceOptions{});
    ASSERT_TRUE(viewer.next());
    display.desk.start_screensaver_after(1s);
    std::this_thread::sleep_for(1200ms);
    EXPECT_FALSE(display.desk.screensaver_is_on());
  }
  EXPECT_TRUE(eventually([&] { return display.desk.screensaver_is_on(); }));
}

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

TEST(Screen, StillScreenIsQuietAndASmallChangeIsSmall) {
  CapturedDisplay display(kScreenSize);
  Viewer viewer({.fps = 1000, .frames = 2});
  EXPECT_EQ(viewer.next().value().period, 1ms);
  Viewer settled(sender::SourceOptions{});
  ASSERT_TRUE(settled.next());
  EXPECT_FALSE(settled.next(150ms));
  display.fill({30, 40, 5, 6}, 0x123456);
  const sender::Frame frame = settled.next().value();
  EXPECT_THAT(frame.damage, ::testing::ElementsAre(Rect{30, 40, 5, 6}));
  EXPECT_EQ(frame.period, from_seconds(1 / 60.0));
  EXPECT_THAT(viewer.take_all(), ::testing::ElementsAre(1));
  EXPECT_THAT(Viewer({.duration = 20ms}).take_all(), ::testing::ElementsAre(0));
}

TEST(Screen, PointerHasItsShapeAndMovesOnAStillScreen) {
  CapturedDisplay display(kScreenSize);
  display.draw(pattern_picture("noise", kScreenSize).view());
  Viewer viewer(sender::SourceOptions{});
  const auto sees_pointer = [&](Rect area, Pixel colour) {
    Image expected = display.screenshot();
    for (int y = area.y; y < area.bottom(); ++y)
      std::fill_n(expected.mutable_view().row(y) + area.x, area.width, colour);
    return viewer.sees_picture(expected.view());
  };
  display.desk.set_pointer(8, 0xff0000);
  display.move_pointer(51, 61);
  EXPECT_TRUE(sees_pointer({50, 60, 8, 8}, 0xff0000));
  display.fill({52, 0, 3, 200}, 0x00ff00);
  EXPECT_TRUE(sees_pointer({50, 60, 8, 8}, 0xff0000));
  display.desk.warp_pointer(0, 198);
  EXPECT_TRUE(sees_pointer({0, 197, 7, 3}, 0xff0000));
  display.desk.set_pointer(3, 0x0000ff);
  EXPECT_TRUE(sees_pointer({0, 197, 2, 3}, 0x0000ff));
}

TEST(Screen, ResizeCarriesOnAndScalingFollowsDamage) {
  CapturedDisplay display(kScreenSize);
  Viewer whole(sender::SourceOptions{}), shrunk({.max_size = Size{161, 161}});
  for (const auto& [size, small] : {std::pair(kScreenSize, Size{161, 100}),
                                    {{100, 180}, {89, 161}},
                                    {{99, 50}, {99, 50}},
                                    {kScreenSize, {161, 100}}}) {
    display.desk.resize_screen(size);
    for (const Size patch : {size, Size{13, 7}}) {
      display.draw(pattern_picture("noise", patch).view(), 3, 5);
      const Image screen = display.screenshot();
      Image expected(small);
      sender::Downscaler(size, small).scale(screen.view(), expected.mutable_view(), Rect::of(small));
      ASSERT_TRUE(whole.sees_picture(screen.view()));
      ASSERT_TRUE(shrunk.sees_picture(expected.view()));
    }
  }
}

TEST(Screen, MonitorsAndRegionsAreFollowed) {
  CapturedDisplay display(kScreenSize);
  display.desk.set_monitor("LEFT", {0, 0, 100, 200}, false);
  display.desk.set_monitor("RIGHT", {100, 20, 200, 100}, true);
  display.fill({100, 20, 200, 100}, 0x0000ff);
  display.fill({110, 30, 1, 1}, 0xff0000);
  EXPECT_THAT(sender::describe_x11_monitors().at(0),
              ::testing::ContainsRegex("1 +RIGHT +200x100.100.20 +60 Hz"));
  EXPECT_TRUE(Viewer({.screen = {.monitor = "all"}}).sees(shows(kScreenSize, 0xff0000, 110, 30)));
  EXPECT_TRUE(Viewer({.screen = {.region = Rect{110, 30, 999, 8}}}).sees(shows({212, 8}, 0xff0000)));
  EXPECT_TRUE(
      Viewer({.screen = {.monitor = "1", .region = Rect{10, 10, 4, 4}}}).sees(shows({4, 4}, 0xff0000)));
  EXPECT_THAT(failure_of([] { sender::open_source({.screen = {.monitor = "TV"}}); }),
              HasSubstr("RIGHT (1), LEFT (2)"));
  EXPECT_THAT(failure_of([] {
                sender::open_source({.screen = {.region = Rect{400, 0, 4, 4}}});
              }),
              HasSubstr("not on the screen"));

  Viewer primary(sender::SourceOptions{}), named({.screen = {.monitor = "right"}});
  ASSERT_TRUE(primary.sees(shows({200, 100}, 0xff0000, 10, 10)));
  ASSERT_TRUE(named.sees(shows({200, 100}, 0xff0000, 10, 10)));
  display.desk.remove_monitor("RIGHT");
  EXPECT_TRUE(primary.sees(shows({100, 200}, 0)));
  EXPECT_FALSE(named.next(50ms)) << "another monitor stood in";
  display.desk.set_monitor("RIGHT", {110, 30, 100, 150}, false);
  EXPECT_TRUE(named.sees(shows({100, 150}, 0xff0000)));
}

TEST(Screen, WindowIsWholeWhereverItGoes) {
  CapturedDisplay display(kScreenSize);
  const Desk::WindowId slides = display.desk.open_window("My slides", {20, 20, 100, 60}, 0x0000ff);
  display.desk.open_window("My mail", {0, 0, 80, 80}, 0xff0000);
  const auto failure = [](const char* title) {
    return failure_of([&] { sender::open_source({.screen = {.window = title}}); });
  };
  EXPECT_THAT(failure("my"), HasSubstr("2 windows match"));
  EXPECT_THAT(failure("diary"), HasSubstr("no window"));
  EXPECT_THAT(sender::describe_x11_windows().at(0), HasSubstr("My slides"));
  EXPECT_TRUE(
      Viewer({.screen = {.window = fmt::format("{:#x}", slides)}}).sees(shows({100, 60}, 0x0000ff, 99, 59)));

  Viewer viewer({.screen = {.window = "SLIDES"}});
  display.desk.paint_window(slides, 0x00ff00);
  EXPECT_TRUE(viewer.sees(shows({100, 60}, 0x00ff00)));
  display.desk.place_window(slides, {-30, 150, 120, 90});
  EXPECT_TRUE(viewer.sees(shows({120, 90}, 0x00ff00, 0, 89)));
  display.desk.show_window(slides, false);
  display.desk.paint_window(slides, 0x00ffff);
  display.desk.show_window(slides, true);
  EXPECT_TRUE(viewer.sees(shows({120, 90}, 0x00ffff)));
  display.desk.close_window(slides);
  viewer.take_all();
}

TEST(Screen, WaylandSessionNeverFallsBackToX) {
  CapturedDisplay display(kScreenSize);
  const ScopedVariable wayland("WAYLAND_DISPLAY", "absent"), bus("DBUS_SESSION_BUS_ADDRESS", "disabled:");
  EXPECT_THAT(failure_of([] { sender::open_source({}); }), HasSubstr("Wayland"));
  EXPECT_TRUE(Viewer({.name = "screen:x11"}).sees(shows(kScreenSize, 0)));
  // Xwayland gives itself away, even where the session's variables are lost.
  const ScopedVariable lost("WAYLAND_DISPLAY", std::nullopt);
  display.desk.set_monitor("XWAYLAND0", {0, 0, 100, 100}, true);
  EXPECT_THAT(failure_of([] { sender::open_source({}); }), HasSubstr("Wayland"));
  EXPECT_THAT(failure_of([] { sender::open_source({.name = "screen:x11"}); }), HasSubstr("black"));
}

TEST(Screen, LostOrMissingServerIsAFailure) {
  CapturedDisplay display(kScreenSize);
  Viewer viewer(sender::SourceOptions{});
  ASSERT_TRUE(viewer.next());
  display.desk.leave();
  display.stop();
  EXPECT_THAT(failure_of([&] { viewer.take_all(); }), HasSubstr("lost the connection to X display"));
  for (const std::optional<std::string>& name :
       {std::optional<std::string>(), std::optional<std::string>("nonsense")}) {
    const ScopedVariable other("DISPLAY", name);
    EXPECT_THAT(failure_of([] { sender::open_source({}); }),
                HasSubstr(name ? "cannot open X display nonsense" : "DISPLAY is not set"));
  }
}

}  // namespace
}  // namespace airpane::test
