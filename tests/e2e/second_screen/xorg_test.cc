// --extend and --allow-input on X11.
#include <csignal>

#include "tests/e2e/second_screen/far_room.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;
using testing::Not;

constexpr const char* kXorg = "/usr/lib/xorg/Xorg";
constexpr const char* kDummyDriver = "/usr/lib/xorg/modules/drivers/dummy_drv.so";
// It leaves the machine's own devices alone.
constexpr std::string_view kDummySettings = R"(Section "ServerFlags"
  Option "AutoAddDevices" "off"
  Option "AutoAddGPU" "off"
EndSection
Section "Device"
  Identifier "card"
  Driver "dummy"
  VideoRam 16384
EndSection
Section "Screen"
  Identifier "screen"
  Device "card"
  DefaultDepth 24
  SubSection "Display"
    Modes "640x480"
  EndSubSection
EndSection
)";

// Makes it this process's display.
struct OwnDisplay {
  explicit OwnDisplay(const std::string& name) : display("DISPLAY", name) {}

  ScopedVariable display;
  ScopedVariable wayland{"WAYLAND_DISPLAY", std::nullopt};
  ScopedVariable locale{"LC_ALL", "C.UTF-8"};
  ScopedVariable method{"XMODIFIERS", "@im=none"};
  ScopedVariable bus{"DBUS_SESSION_BUS_ADDRESS", "disabled:"};
};

TEST(SecondScreen, XorgGainsAMonitorThatOutlastsTheLinkAndIsReusedAfterAKill) {
  if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
  if (!std::filesystem::exists(kDummyDriver)) GTEST_SKIP() << "xserver-xorg-video-dummy is not installed";
  const ScratchFolder folder;
  const Process xorg({kXorg, "-config", folder.write("xorg.conf", kDummySettings), "-configdir",
                      folder.path("none"), "-logfile", folder.path("log"), "-displayfd", "1", "-noreset",
                      "-nolisten", "tcp", "-extension", "GLX"},
                     {.output = folder.path("number"), .errors = folder.path("errors")});
  ASSERT_TRUE(eventually([&] { return read_file(folder.path("number")).ends_with('\n'); }))
      << read_file(folder.path("errors"));
  const std::string name = ":" + std::to_string(std::stoi(read_file(folder.path("number"))));
  const Words environment = {"DISPLAY=" + name};
  const auto monitors = [&] {
    Program("airpane-send", {"--list-monitors"}, {.environment = environment, .output = folder.path("list")})
        .wait();
    return read_file(folder.path("list"));
  };
  const std::string before = monitors();
  ASSERT_THAT(before, HasSubstr("640x480+0+0"));

  constexpr Size kScreen{400, 300};
  FarRoom room(kScreen);
  auto sender = room.start_sender({"--extend", "--size", "320x240"}, environment);
  ASSERT_TRUE(sender->eventually_logs("added monitor DUMMY1")) << sender->log();
  sender->process().signal(SIGKILL);
  sender->wait();
  EXPECT_THAT(monitors(), HasSubstr("320x240+640+0"));

  sender = room.start_sender({"--extend"}, environment);
  ASSERT_TRUE(sender->eventually_logs("added monitor DUMMY1")) << sender->log();
  const std::string extended = monitors();
  EXPECT_THAT(extended, testing::AllOf(HasSubstr("400x300+640+0  60 Hz"), Not(HasSubstr("DUMMY2"))));
  const OwnDisplay own(name);
  const PaintedWindow window(kScreen);
  run_tool({"xdotool", "search", "--sync", "--onlyvisible", "--name", "noise", "windowmove", "640", "0"},
           environment);
  ASSERT_TRUE(room.shows(PaintedWindow::picture(kScreen, 0)));

  // A receiver with no window reports no screen, like those of the first release.
  const auto headless = start_receiver({"--headless"});
  Program second("airpane-send", {headless->address(), "--extend", "--frames", "1", "--no-audio"},
                 {.environment = environment});
  EXPECT_EQ(second.wait(), 0);
  EXPECT_THAT(second.log(), HasSubstr("added monitor DUMMY2, of 1920x1080"));

  room.link.reset();
  ASSERT_TRUE(sender->eventually_logs("still trying"));
  EXPECT_EQ(monitors(), extended);
  end_cleanly(*sender);
  EXPECT_EQ(monitors(), before);
  EXPECT_EQ(run_tool({"xdotool", "getdisplaygeometry"}, environment), "640 480\n");
}

TEST(SecondScreen, WhatCannotBeDoneIsRefusedWithItsReason) {
  if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
  const VirtualDisplay display({64, 48});
  const auto receiver = start_receiver({"--headless"});
  for (auto [flags, status, reason] : std::vector<std::tuple<Words, int, std::string>>{
           {{"--extend"}, 1, "has no spare output"},
           {{"--extend", "--monitor", "1"}, 2, "leave out --monitor"},
           {{"--extend", "--source", "pattern:bars"}, 2, "need --source screen"},
           {{"--allow-input", "--insecure"}, 2, "refused with --insecure"},
           {{"--allow-input", "--source", "screen:wayland", "--window", "pick"}, 2, "within one window"}}) {
    flags.push_back(receiver->address());
    Program sender("airpane-send", flags, {.environment = display.environment()});
    EXPECT_EQ(sender.wait(), status);
    EXPECT_THAT(sender.log(), HasSubstr(reason));
  }
}

TEST(SecondScreen, ClicksAndTextReachX11ThroughLossScalingAndAnotherLayout) {
  if (const auto obstacle = FarRoom::obstacle()) GTEST_SKIP() << *obstacle;
  VirtualDisplay desk({400, 300});
  const OwnDisplay own(desk.name());
  const PaintedWindow window({400, 300});
  ASSERT_TRUE(eventually([&] { return window.is_shown(); }));
  run_tool({"xdotool", "key", "Caps_Lock"}, desk.environment());
  // The region is halved, and then enlarged fourfold between bars of 40 pixels.
  FarRoom room({480, 400});
  const auto sender = room.start_sender({"--allow-input", "--region", "200x200+100+50", "--max-size", "100"},
                                        desk.environment());
  ASSERT_TRUE(sender->eventually_logs("input is on")) << sender->log();
  ASSERT_TRUE(eventually([&] {
    return room.display.screenshot().view().row(20)[20] == 0 &&
           room.display.screenshot().view().row(20)[60] != 0;
  }));

  room.click(10, 100);
  room.click(100, 60);
  std::string wanted = "[1 at 130,80][1 up]";
  ASSERT_TRUE(gets(window, wanted));
  room.act({"click", "5", "click", "3"});
  room.act(kGermanKeys);
  ASSERT_TRUE(gets(window, wanted += std::string("[wheel 0,-1][3 at 130,80][3 up]") + kGermanText));

  // A drag into the bars stops at the region's edge.
  room.act({"mousedown", "1", "mousemove", "479", "399"});
  EXPECT_TRUE(eventually([&] {
    return run_tool({"xdotool", "getmouselocation"}, desk.environment()).starts_with("x:299 y:249 ");
  }));
  room.link->process().signal(SIGSTOP);
  EXPECT_TRUE(gets(window, wanted += "[1 at 130,80][1 up]")) << "a lost link lets go";
  room.act({"mouseup", "1", "key", "x", "sleep", "0.6"});
  room.link->process().signal(SIGCONT);
  ASSERT_TRUE(room.receiver->process().wait(300ms) == std::nullopt);
  room.act({"key", "q"});
  EXPECT_TRUE(gets(window, wanted += "q")) << "the x is too old, and a plain q is the sender's";
  room.act({"key", "ctrl+alt+shift+q"});
  EXPECT_EQ(room.receiver->wait(), 0);
  end_cleanly(*sender);
  EXPECT_EQ(window.input(), wanted);
}

}  // namespace
}  // namespace airpane::test
