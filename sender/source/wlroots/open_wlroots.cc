#include "sender/source/wlroots/open_wlroots.h"

#include <strings.h>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wlroots/screen_copier.h"
#include "sender/source/wlroots/sway_monitor.h"
#include "sender/source/wlroots/virtual_seat.h"

namespace airpane::sender {
namespace wlroots {
namespace {

const Output& choose_output(const Client& client, const std::string& wanted) {
  std::string known;
  int number = 0;
  for (const Output& output : client.outputs()) {
    if (wanted == std::to_string(++number) || strcasecmp(wanted.c_str(), output.name.c_str()) == 0)
      return output;
    known += fmt::format("{}{} ({})", known.empty() ? "" : ", ", output.name, number);
  }
  throw Failure("there is no monitor \"{}\": choose from {}", wanted, known);
}

class WlrootsScreen final : public Screen {
 public:
  WlrootsScreen(std::unique_ptr<Client> client, const ScreenChoice& choice)
      : client_(std::move(client)), allows_input_(choice.allow_input), store_(choice.region) {
    if (choice.extend) {
      monitor_.emplace();
    } else {
      output_ = &choose_output(*client_, choice.monitor.value_or("1"));
    }
  }

  // The compositor drops what it has not read from a client that hangs up, such as a key's release.
  ~WlrootsScreen() override {
    try {
      if (seat_) client_->catch_up();
    } catch (const Failure& failure) {
      logging::debug("{}", failure.what());
    }
  }

  void prepare(const ScreenMode& mode) override {
    if (monitor_) output_ = &monitor_->turn_on(*client_, mode);
    if (allows_input_) seat_.emplace(*client_, *output_, store_);
    copier_.emplace(*client_, *output_, store_);
  }

  InputDevice* input_device() override { return seat_ && !output_->gone ? &*seat_ : nullptr; }

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    client_->wait(std::min(deadline, copier_->due()), wakeup);
    if (output_->gone) {
      logging::info("monitor {} is gone", output_->name);
      return ScreenChange::kClosed;
    }
    copier_->advance(Clock::now());
    return store_.take_change();
  }

  std::optional<Frame> grab() override { return store_.grab(); }

 private:
  std::optional<SwayMonitor> monitor_;  // it goes last, when no pointer is tied to it
  const std::unique_ptr<Client> client_;
  const bool allows_input_;
  wayland::FrameStore store_;
  const Output* output_ = nullptr;
  std::optional<VirtualSeat> seat_;
  std::optional<ScreenCopier> copier_;
};

}  // namespace
}  // namespace wlroots

std::unique_ptr<Screen> open_wlroots_screen(const ScreenChoice& choice) {
  using wlroots::screencopy::kInterface;
  std::unique_ptr<wlroots::Client> client = wlroots::Client::connect();
  if (!client || !client->bind(kInterface, kInterface.version)) return nullptr;
  return std::make_unique<wlroots::WlrootsScreen>(std::move(client), choice);
}

}  // namespace airpane::sender
