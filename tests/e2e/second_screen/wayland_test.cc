// --extend and --allow-input on sway and GNOME.
#include <linux/input-event-codes.h>

#include <csignal>

#include "tests/e2e/second_screen/far_room.h"
#include "tests/sender/source/wayland/desktop/gnome_desktop.h"
#include "tests/support/virtual_compositor.h"

namespace airpane::test {
namespace {

// Clear of the receiver's sign, and of a pointer that is lower down.
Rect top_of(Size size) { return {0, 0, size.width, 40}; }

class Sway : public testing::Test {
 protected:
  static constexpr Size kDesk{320, 240};

  void SetUp() override {
    if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
    if (const auto obstacle = VirtualCompositor::obstacle()) GTEST_SKIP() << *obstacle;
    desk_.emplace(kDesk);
    wayland_.emplace("WAYLAND_DISPLAY", desk_->socket());
  }

  int count_monitors() const {
    const std::string list = run_tool({"swaymsg", "--raw", "--type", "get_outputs"}, desk_->environment());
    int count = 0;
    for (size_t at = 0; (at = list.find("\"active\": true", at + 1)) != std::string::npos;) ++count;
    return count;
  }

  ScratchFolder folder_;
  ScopedVariable runtime_{"XDG_RUNTIME_DIR", folder_.path()};
  ScopedVariable bus_{"DBUS_SESSION_BUS_ADDRESS", "disabled:"};
  std::optional<VirtualCompositor> desk_;
  std::optional<ScopedVariable> wayland_;
};

TEST_F(Sway, GainsAMonitorLikeTheReceiversAndReusesItAfterAKill) {
  constexpr Size kScreen{640, 400};
  const VirtualCompositor far(kScreen, /*scale=*/2);
  const auto receiver = start_receiver({"--fullscreen"}, {.environment = far.environment()});
  const Words flags = {receiver->address(), "--extend", "--no-audio"};
  // Wayland tells a window its scale only once it is on the screen.
  ASSERT_TRUE(eventually(
      [&] { return far.screenshot().view().row(0)[0] >> 16 != far.screenshot().view().row(399)[0] >> 16; }));
  {
    Program killed("airpane-send", flags, {.environment = desk_->environment()});
    ASSERT_TRUE(killed.eventually_logs("added monitor HEADLESS-2")) << killed.log();
    killed.process().signal(SIGKILL);
  }
  Program sender("airpane-send", flags, {.environment = desk_->environment()});
  ASSERT_TRUE(sender.eventually_logs("added monitor HEADLESS-2, of 640x400")) << sender.log();
  EXPECT_EQ(count_monitors(), 2);
  EXPECT_THAT(run_tool({"swaymsg", "--raw", "--type", "get_outputs"}, desk_->environment()),
              testing::HasSubstr("\"scale\": 2.0"));

  PaintedWindow window({100, 100});
  ASSERT_TRUE(eventually(
      [&] { return same_colours(desk_->screenshot().view(), PaintedWindow::picture(kDesk, 0).view()); }));
  desk_->run("move window to output HEADLESS-2");
  for (int repaints = 0; repaints < 3; repaints = window.repaint()) {
    const Image wanted = PaintedWindow::picture(kScreen, repaints);
    ASSERT_TRUE(eventually([&] { return same_colours(far.screenshot().view(), wanted.view()); }));
  }
  end_cleanly(sender);
  desk_->run("[title=noise] focus");  // its workspace may have come back behind another
  const Image back = PaintedWindow::picture(kDesk, window.repaint());
  EXPECT_TRUE(eventually([&] { return same_colours(desk_->screenshot().view(), back.view()); }));
  const bool cannot_unplug = run_tool({"swaymsg", "--version"}, {}).find("version 1.7") != std::string::npos;
  EXPECT_EQ(count_monitors(), cannot_unplug ? 2 : 1);
  EXPECT_EQ(sender.log().find("stays, emptied") != std::string::npos, cannot_unplug) << sender.log();
}

TEST_F(Sway, TakesClicksAndTextHoweverItsMonitorIsTurned) {
  constexpr Rect kRegion{10, 20, 200, 200};
  FarRoom room(kRegion.size());
  const auto sender = room.start_sender({"--allow-input", "--region", "200x200+10+20"}, desk_->environment());
  // This sway has no keyboard or pointer but the sender's, and SDL looks for them when it starts.
  ASSERT_TRUE(eventually([&] {
    return run_tool({"swaymsg", "--type", "get_inputs"}, desk_->environment()).find("keyboard") !=
           std::string::npos;
  })) << sender->log();
  PaintedWindow window({100, 100});
  std::string wanted;
  for (const std::string turn : {"normal", "90", "flipped-270", "flipped"}) {
    SCOPED_TRACE(turn);
    desk_->run("output * transform " + turn);
    const Size size = turn.ends_with('0') ? Size{kDesk.height, kDesk.width} : kDesk;
    const Image region(PaintedWindow::picture(size, window.repaint()).view().crop(kRegion));
    ASSERT_TRUE(room.shows(region, {0, 0, 30, 20}));
    room.click(60, 90);
    ASSERT_TRUE(gets(window, wanted += "[1 at 70,110][1 up]"));
  }
  room.act({"click", "5"});
  room.act(kGermanKeys);
  EXPECT_TRUE(gets(window, wanted += std::string("[wheel 0,-1]") + kGermanText));
  end_cleanly(*sender);
}

// Its layout is American, and GNOME types only what the layout has: the é and the ß are lost.
constexpr const char* kGnomeText = "Zy/@[Ctrl+C][Return]";

TEST(Gnome, GainsAMonitorThatTakesInput) {
  if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
  if (const auto obstacle = GnomeDesktop::obstacle()) GTEST_SKIP() << *obstacle;
  constexpr Size kScreen{800, 600};
  GnomeDesktop desktop;
  FarRoom room(kScreen);
  PaintedWindow window;
  const auto move_window = [&] {
    ASSERT_TRUE(eventually([&] { return window.has_focus() && desktop.count_monitors() == 2; }));
    desktop.press({KEY_LEFTMETA, KEY_LEFTSHIFT, KEY_RIGHT});
  };
  auto sender = room.start_sender({"--extend"}, desktop.environment());
  ASSERT_TRUE(sender->eventually_logs("of 800x600")) << sender->log();
  ASSERT_NO_FATAL_FAILURE(move_window());
  ASSERT_TRUE(room.shows(PaintedWindow::picture(kScreen, 0)));
  ASSERT_TRUE(room.shows(PaintedWindow::picture(kScreen, window.repaint())));
  end_cleanly(*sender);
  ASSERT_TRUE(eventually([&] { return desktop.count_monitors() == 1; }));

  sender = room.start_sender({"--extend", "--allow-input"}, desktop.environment());
  ASSERT_TRUE(sender->eventually_logs("of 800x600")) << sender->log();
  ASSERT_NO_FATAL_FAILURE(move_window());
  ASSERT_TRUE(room.shows(PaintedWindow::picture(kScreen, window.repaint()), top_of(kScreen)));
  room.click(300, 200);
  room.act(kGermanKeys);
  EXPECT_TRUE(gets(window, std::string("[1 at 300,200][1 up]") + kGnomeText));
  sender->process().signal(SIGKILL);
  EXPECT_TRUE(eventually([&] { return desktop.count_monitors() == 1; }));
}

TEST(Gnome, TakesClicksAndTextThroughThePortal) {
  if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
  if (const auto obstacle = GnomeDesktop::obstacle()) GTEST_SKIP() << *obstacle;
  GnomeDesktop desktop;
  constexpr Rect kRegion{200, 100, 400, 300};
  FarRoom room(kRegion.size());
  PaintedWindow window;
  ASSERT_TRUE(desktop.shows_on_top(window));
  const auto sender =
      room.start_sender({"--allow-input", "--region", "400x300+200+100"}, desktop.environment());
  ASSERT_TRUE(desktop.shows_dialog_over(window)) << sender->log();
  desktop.click(820, 448);  // Allow remote interaction
  std::this_thread::sleep_for(500ms);
  desktop.click(847, 249);  // Share
  const Image region(PaintedWindow::picture(GnomeDesktop::kMonitor, 0).view().crop(kRegion));
  ASSERT_TRUE(room.shows(region, top_of(kRegion.size()))) << sender->log();
  ASSERT_TRUE(eventually([&] { return window.has_focus(); }));
  room.click(100, 120);
  room.act({"click", "5"});
  room.act(kGermanKeys);
  EXPECT_TRUE(gets(window, std::string("[1 at 300,220][1 up][wheel 0,-1]") + kGnomeText)) << sender->log();
  end_cleanly(*sender);
}

}  // namespace
}  // namespace airpane::test
