#pragma once

#include <gmock/gmock.h>

#include "tests/e2e/programs/programs.h"
#include "tests/sender/source/wayland/desktop/painted_window.h"
#include "tests/support/eventually.h"
#include "tests/support/virtual_display.h"

namespace airpane::test {

// What the program printed. It must succeed.
inline std::string run_tool(const Words& command, const Words& environment) {
  const ScratchFolder folder;
  Process tool(command,
               {.environment = environment, .output = folder.path("out"), .errors = folder.path("errors")});
  EXPECT_EQ(tool.wait(60s), 0) << command.front() << ": " << read_file(folder.path("errors"));
  return read_file(folder.path("out"));
}

inline std::optional<std::string> missing_program(const Words& programs) {
  for (const std::string& program : programs) {
    if (!find_program(program)) return program + " is not installed";
  }
  return std::nullopt;
}

// A real receiver that covers an X display with a German keyboard, a link to it that loses 5%, and a person.
class FarRoom {
 public:
  static std::optional<std::string> obstacle() { return missing_program({"Xvfb", "xdotool", "setxkbmap"}); }

  explicit FarRoom(Size screen) : display(screen) {
    run_tool({"setxkbmap", "de"}, display.environment());
    Words environment = display.environment();
    environment.insert(environment.end(), {"LC_ALL=C.UTF-8", "XMODIFIERS=@im=none"});
    receiver = start_receiver({"--fullscreen", "--renderer", "cpu"}, {.environment = environment});
    link = start_link(receiver->address(), {"--loss", "5"});
  }

  std::unique_ptr<Program> start_sender(Words flags, const Words& environment) const {
    flags.insert(flags.end(), {link->address(), "--no-audio"});
    return std::make_unique<Program>("airpane-send", flags, ProcessOptions{.environment = environment});
  }

  // Whether that part of a picture comes to be on the screen, when its corner is at `left`.
  bool shows(const Image& picture, Rect part, int left = 0) {
    return eventually([&] {
      std::this_thread::sleep_for(30ms);
      const Rect there{part.x + left, part.y, part.width, part.height};
      return same_colours(display.screenshot().view().crop(there), picture.view().crop(part));
    });
  }
  bool shows(const Image& picture) { return shows(picture, Rect::of(picture.size())); }

  // The arguments are xdotool's.
  void act(Words words) const {
    words.insert(words.begin(), "xdotool");
    run_tool(words, display.environment());
  }
  void click(int x, int y) const { act({"mousemove", std::to_string(x), std::to_string(y), "click", "1"}); }

  VirtualDisplay display;
  std::unique_ptr<Program> receiver;
  std::unique_ptr<Program> link;
};

inline testing::AssertionResult gets(const PaintedWindow& window, const std::string& wanted) {
  if (eventually([&] { return window.input() == wanted; })) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "it got " << window.input() << " and not " << wanted;
}

inline void end_cleanly(Program& sender) {
  sender.process().signal(SIGINT);
  EXPECT_EQ(sender.wait(), 0) << sender.log();
}

// On a German keyboard z and y change places, / needs Shift, @ needs AltGr, and é a dead key.
inline const Words kGermanKeys = {"key",    "Z",          "y", "slash",  "at",
                                  "ssharp", "dead_acute", "e", "ctrl+c", "Return"};
inline constexpr const char* kGermanText = "Zy/@ßé[Ctrl+C][Return]";

}  // namespace airpane::test
