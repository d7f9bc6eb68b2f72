#include "sender/source/idle/keep_awake.h"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <systemd/sd-bus.h>

#include "sender/source/screen/screen_source.h"
#include "tests/sender/source/wayland/desktop/portal_session.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

struct StillScreen : sender::Screen {
  sender::ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    wakeup.wait(deadline);
    return sender::ScreenChange::kNothing;
  }
  std::optional<sender::Frame> grab() override { return std::nullopt; }
};

// Stands in for the desktop's screensaver and for logind, and lets go of a request as each of them does.
class IdleServices {
 public:
  IdleServices() {
    sd_bus_open_user(&bus_);
    for (const char* path : {"/org/freedesktop/ScreenSaver", "/org/freedesktop/login1"}) {
      sd_bus_add_object(
          bus_, nullptr, path,
          [](sd_bus_message* call, void* self, sd_bus_error*) {
            return static_cast<IdleServices*>(self)->answer(call);
          },
          this);
    }
    for (const char* name : {"org.freedesktop.ScreenSaver", "org.freedesktop.login1"})
      sd_bus_request_name(bus_, name, 0);
  }
  ~IdleServices() { sd_bus_close_unref(bus_); }

  int requests_held() {
    while (sd_bus_process(bus_, nullptr) > 0) continue;
    char byte = 0;
    const bool screensaver =
        !caller_.empty() && sd_bus_get_name_creds(bus_, caller_.c_str(), 0, nullptr) >= 0;
    const bool logind = lock_ && read(lock_.get(), &byte, 1) < 0;  // not the end of the pipe
    return int{screensaver} + int{logind};
  }

 private:
  int answer(sd_bus_message* call) {
    if (sd_bus_message_is_method_call(call, "org.freedesktop.ScreenSaver", "Inhibit") > 0 &&
        sd_bus_message_has_signature(call, "ss") > 0) {
      caller_ = sd_bus_message_get_sender(call);
      return sd_bus_reply_method_return(call, "u", 1);
    }
    std::array<const char*, 4> words{};
    std::array<int, 2> ends{};
    if (sd_bus_message_is_method_call(call, "org.freedesktop.login1.Manager", "Inhibit") <= 0 ||
        sd_bus_message_read(call, "ssss", &words[0], &words[1], &words[2], &words[3]) < 0 ||
        pipe2(ends.data(), O_NONBLOCK | O_CLOEXEC) != 0) {
      return 0;
    }
    EXPECT_STREQ(words[0], "idle");
    EXPECT_STREQ(words[3], "block");
    lock_ = FileDescriptor(ends[0]);
    return sd_bus_reply_method_return(call, "h", FileDescriptor(ends[1]).get());
  }

  sd_bus* bus_ = nullptr;
  std::string caller_;
  FileDescriptor lock_;
};

TEST(KeepAwake, TheDesktopIsAskedForAsLongAsTheScreenIsShown) {
  if (const auto obstacle = PortalSession::obstacle()) GTEST_SKIP() << *obstacle;
  const PortalSession session;
  const ScopedVariable system_bus("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=" + session.folder().path("bus"));
  IdleServices services;
  auto source = sender::watch_screen(sender::keep_awake(std::make_unique<StillScreen>()), {});
  source->start([] {});
  EXPECT_TRUE(eventually([&] { return services.requests_held() == 2; }));
  source.reset();
  EXPECT_TRUE(eventually([&] { return services.requests_held() == 0; }));
}

}  // namespace
}  // namespace airpane::test
