// What a paired receiver sends as input, from its bytes to the sender's pointer and keyboard.
#include "common/input/inbox.h"
#include "fuzz/script.h"
#include "fuzz/target.h"
#include "proto/control.pb.h"
#include "sender/source/screen/input_player.h"

namespace airpane::fuzz {
namespace {

constexpr Instant kStart{1h};

struct StrictDevice : sender::InputDevice {
  bool point(input::Position /*position*/) override { return shared; }
  bool takes_keys() override { return shared; }
  void set_button(input::Button button, bool pressed) override {
    require(button <= input::Button::kForward, "the button exists");
    require(pressed ? shared && buttons.insert(button).second : buttons.erase(button) == 1,
            "a button is pressed only on what is shared, and presses and releases alternate");
  }
  void scroll(int right, int down) override {
    require(shared && std::max(std::abs(right), std::abs(down)) <= input::kMostNotches,
            "the wheel turns little");
  }
  void set_key(uint32_t keysym, bool pressed) override {
    require(keysym < 0x100 || keysym >> 8 == 0xff, "the key is an ordinary one");
    require(pressed ? shared && keys.insert(keysym).second : keys.erase(keysym) == 1,
            "a key is pressed only in what is shared, and presses and releases alternate");
  }
  void type(uint32_t keysym) override {
    require(shared && (keysym < 0xfe00 || keysym >> 24 == 1), "text is no function key");
  }

  bool shared = true;
  std::set<input::Button> buttons;
  std::set<uint32_t> keys;
};

}  // namespace

std::vector<Bytes> seeds() {
  using Kind = input::Event::Kind;
  input::Outbox outbox;
  std::vector<Step> steps;
  for (const auto& [kind, code] : {std::pair(Kind::kMove, 0U),
                                   {Kind::kButton, 1},
                                   {Kind::kWheel, 0},
                                   {Kind::kKey, 0xffe1},
                                   {Kind::kText, 0xe9},
                                   {Kind::kReleaseAll, 0}}) {
    outbox.push(
        {.kind = kind, .time = kStart, .position = {9, 9}, .code = code, .pressed = true, .notches_down = 1});
    proto::Input message;
    outbox.write(kStart, {}, message);
    const std::string bytes = message.SerializeAsString();
    steps.push_back({.bytes = Bytes(bytes.begin(), bytes.end())});
  }
  return {write_script(steps)};
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace airpane;
  input::Inbox inbox;
  sender::InputPlayer player;
  fuzz::StrictDevice device;
  Instant now = fuzz::kStart;
  uint64_t taken = 0;
  for (const fuzz::Step& step : fuzz::read_script({data, size}, 100)) {
    now += 1ms * step.value;
    device.shared = (step.action & 1) == 0;
    proto::Input message;
    if (message.ParseFromArray(step.bytes.data(), static_cast<int>(step.bytes.size())))
      inbox.handle(now, message);
    const uint64_t earlier = std::exchange(taken, inbox.answer());
    fuzz::require(taken >= earlier, "no event can be taken again");
    if ((step.action & 2) != 0) continue;
    while (const std::optional<input::Event> event = inbox.poll(now)) player.play(device, *event, now);
  }
  player.release_all(device);
  fuzz::require(device.buttons.empty() && device.keys.empty(), "nothing stays held");
  return 0;
}
