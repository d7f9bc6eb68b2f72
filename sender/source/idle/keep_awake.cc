#include "sender/source/idle/keep_awake.h"

#include <systemd/sd-bus.h>

#include <thread>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

constexpr const char* kProgram = "airpane";
constexpr const char* kReason = "The screen is being shown on another machine";
// The program's exit waits for a call that is under way.
constexpr std::chrono::microseconds kCallLimit = 2s;

// A call of some service's Inhibit method. That holds until its connection, or the descriptor in its reply,
// is closed, so it cannot outlast a crash.
class Inhibition {
 public:
  template <typename... Arguments>
  void request(int (*open_bus)(sd_bus**), const char* service, const char* path, const char* interface,
               const char* types, Arguments... arguments) {
    int result = open_bus(&bus_);
    if (result >= 0) {
      sd_bus_set_method_call_timeout(bus_, kCallLimit.count());
      result = sd_bus_call_method(bus_, service, path, interface, "Inhibit", nullptr, &reply_, types,
                                  arguments...);
    }
    if (result < 0) logging::debug("{} does not keep the screen awake: {}", service, errno_text(-result));
  }

  ~Inhibition() {
    sd_bus_message_unref(reply_);
    sd_bus_close_unref(bus_);
  }

 private:
  sd_bus* bus_ = nullptr;
  sd_bus_message* reply_ = nullptr;
};

class WakefulScreen final : public Screen {
 public:
  explicit WakefulScreen(std::unique_ptr<Screen> screen) : screen_(std::move(screen)) {}

  void prepare(const ScreenMode& mode) override { screen_->prepare(mode); }
  InputDevice* input_device() override { return screen_->input_device(); }

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    if (!caller_.joinable()) caller_ = std::jthread([this] { inhibit(); });
    return screen_->watch(deadline, wakeup);
  }

  std::optional<Frame> grab() override { return screen_->grab(); }

 private:
  // GNOME, KDE and Xfce heed the first, and swayidle the second.
  void inhibit() {
    desktop_.request(sd_bus_open_user, "org.freedesktop.ScreenSaver", "/org/freedesktop/ScreenSaver",
                     "org.freedesktop.ScreenSaver", "ss", kProgram, kReason);
    logind_.request(sd_bus_open_system, "org.freedesktop.login1", "/org/freedesktop/login1",
                    "org.freedesktop.login1.Manager", "ssss", "idle", kProgram, kReason, "block");
  }

  const std::unique_ptr<Screen> screen_;
  Inhibition desktop_;
  Inhibition logind_;
  std::jthread caller_;  // so that a slow service does not delay the first frame
};

}  // namespace

std::unique_ptr<Screen> keep_awake(std::unique_ptr<Screen> screen) {
  return std::make_unique<WakefulScreen>(std::move(screen));
}

}  // namespace airpane::sender
