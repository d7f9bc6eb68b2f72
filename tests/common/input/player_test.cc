#include <fmt/format.h>
#include <gtest/gtest.h>

#include "sender/source/screen/input_player.h"

namespace airpane::sender {
namespace {

struct NotedDevice : InputDevice {
  bool point(input::Position /*position*/) override { return shared; }
  void set_button(input::Button button, bool pressed) override {
    note('b', static_cast<uint32_t>(button), pressed);
  }
  void scroll(int /*notches_right*/, int /*notches_down*/) override { notes += "wheel "; }
  bool takes_keys() override { return shared; }
  void set_key(uint32_t keysym, bool pressed) override { note('k', keysym, pressed); }
  void note(char kind, uint32_t code, bool pressed) {
    notes += fmt::format("{}{}{:x} ", pressed ? '+' : '-', kind, code);
  }

  bool shared = true;
  std::string notes;
};

class PlayedInput : public testing::Test {
 protected:
  using Kind = input::Event::Kind;

  std::string play(Kind kind, uint32_t code, bool pressed = false, Duration age = {}) {
    const Instant now{1h};
    player_.play(device_, {.kind = kind, .time = now - age, .code = code, .pressed = pressed}, now);
    return std::exchange(device_.notes, "");
  }

  NotedDevice device_;
  InputPlayer player_;
};

TEST_F(PlayedInput, NothingIsPressedTwiceOrLeftHeld) {
  EXPECT_EQ(play(Kind::kKey, 0xffe3, false), "");
  EXPECT_EQ(play(Kind::kKey, 0xffe3, true), "+kffe3 ");
  EXPECT_EQ(play(Kind::kKey, 0xffe3, true), "");
  EXPECT_EQ(play(Kind::kButton, 2, true), "+b2 ");
  EXPECT_EQ(play(Kind::kText, 'a', false, 1s), "-b2 -kffe3 ");
  EXPECT_EQ(play(Kind::kButton, 2, false), "");
}

TEST_F(PlayedInput, OnlyReleasesReachWhatIsNotShared) {
  play(Kind::kKey, 0xff08, true);
  play(Kind::kButton, 0, true);
  device_.shared = false;
  EXPECT_EQ(play(Kind::kKey, 0xff0d, true) + play(Kind::kButton, 1, true) + play(Kind::kWheel, 0) +
                play(Kind::kText, 'a'),
            "");
  EXPECT_EQ(play(Kind::kKey, 0xff08, false), "-kff08 ");
  EXPECT_EQ(play(Kind::kButton, 0, false), "-b0 ");
}

TEST_F(PlayedInput, TextIsTypedWithoutTheShiftThatMadeIt) {
  play(Kind::kKey, 0xffe1, true);
  EXPECT_EQ(play(Kind::kText, U'Ж'), "-kffe1 +k6f6 -k6f6 +kffe1 ");
}

}  // namespace
}  // namespace airpane::sender
