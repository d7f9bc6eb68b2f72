#include <gmock/gmock.h>
#include <systemd/sd-bus.h>

#include <atomic>
#include <fstream>
#include <thread>

#include "sender/source/patterns/patterns.h"
#include "sender/source/screen/screen_source.h"
#include "sender/source/wayland/consent.h"
#include "sender/source/wayland/open_wayland.h"
#include "sender/source/wayland/portal.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/wayland/desktop/portal_session.h"
#include "tests/support/eventually.h"
#include "tests/support/virtual_compositor.h"

namespace airpane::test {
namespace {

using sender::wayland::Share;
using ::testing::HasSubstr;

std::string as_ppm(ImageView picture) {
  std::string bytes = fmt::format("P6\n{} {}\n255\n", picture.size.width, picture.size.height);
  for (const Pixel pixel : std::span(picture.pixels, picture.size.area())) {
    bytes += {static_cast<char>(pixel >> 16), static_cast<char>(pixel >> 8), static_cast<char>(pixel)};
  }
  return bytes;
}

TEST(WaylandCapture, FollowsARealCompositorThroughResizeAndRotation) {
  if (const auto obstacle = VirtualCompositor::obstacle()) GTEST_SKIP() << *obstacle;
  if (const auto obstacle = PortalSession::obstacle()) GTEST_SKIP() << *obstacle;
  VirtualCompositor compositor({320, 200});
  PortalSession session;
  session.start_wlr_back_end(compositor.socket());
  session.start_portal();
  const ScratchFolder folder;
  const auto show_wallpaper = [&](ImageView picture) {
    return Process({"swaybg", "-m", "center", "-i", folder.write("wallpaper.ppm", as_ppm(picture))},
                   {.environment = compositor.environment(), .errors = "/dev/null"});
  };
  Viewer viewer(sender::watch_screen(sender::open_wayland_screen({}), {}));
  const std::optional<sender::Frame> first = viewer.next();
  ASSERT_TRUE(first) << "a still screen has a first frame too";
  EXPECT_TRUE(same_colours(first->pixels, compositor.screenshot().view()));

  for (const auto& [size, change] : {std::pair(Size{320, 200}, "transform 0"),
                                     {{200, 120}, "resolution 200x120"},
                                     {{120, 200}, "transform 90"},
                                     {{120, 200}, "transform flipped-270"}}) {
    SCOPED_TRACE(change);
    compositor.run(std::string("output * ") + change);
    const auto clip = sender::open_pattern("noise", size);
    for (int i = 0; i < 2; ++i) {
      const ImageView picture = clip->next().value().pixels;
      const Process wallpaper = show_wallpaper(picture);
      ASSERT_TRUE(viewer.sees_picture(picture));
    }
  }
  // Whichever of the portal and PipeWire tells first, the source does not hang.
  compositor.stop();
  EXPECT_THAT(failure_of([&] { viewer.take_all(); }), ::testing::AnyOf("no failure", HasSubstr("PipeWire")));
}

// Stands in for a desktop's dialog behind the real portal, as the wlroots back end cannot remember consent.
class FakeDialog {
 public:
  FakeDialog() {
    sd_bus_open_user(&bus_);
    sd_bus_add_fallback(
        bus_, nullptr, "/org",
        [](sd_bus_message* call, void* self, sd_bus_error*) {
          return static_cast<FakeDialog*>(self)->answer(call);
        },
        this);
    sd_bus_request_name(bus_, PortalSession::kBackEnd, 0);
    thread_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        if (sd_bus_process(bus_, nullptr) <= 0) sd_bus_wait(bus_, 10'000);
      }
      sd_bus_close_unref(bus_);
    });
  }

  std::atomic<bool> declines = false;
  std::atomic<int> times_asked = 0;

 private:
  int answer(sd_bus_message* call) {
    const std::string_view method = sd_bus_message_get_member(call);
    if (method == "GetAll") {
      return sd_bus_reply_method_return(call, "a{sv}", 3, "version", "u", 4, "AvailableSourceTypes", "u", 3,
                                        "AvailableCursorModes", "u", 7);
    }
    if (method == "SelectSources" && !has_option(call, "restore_data")) ++times_asked;
    if (method == "Start" && !declines) {
      return sd_bus_reply_method_return(call, "ua{sv}", 0, 3, "streams", "a(ua{sv})", 1, 77, 0,
                                        "persist_mode", "u", 2, "restore_data", "(suv)", "test", 1, "s",
                                        "the left monitor");
    }
    return method == "Close" ? sd_bus_reply_method_return(call, "")
                             : sd_bus_reply_method_return(call, "ua{sv}", method == "Start" ? 1 : 0, 0);
  }

  static bool has_option(sd_bus_message* call, std::string_view wanted) {
    sd_bus_message_skip(call, "oos");
    sd_bus_message_enter_container(call, 'a', "{sv}");
    for (const char* key = ""; sd_bus_message_enter_container(call, 'e', "sv") > 0;
         sd_bus_message_exit_container(call)) {
      if (sd_bus_message_read(call, "s", &key) > 0 && key == wanted) return true;
      sd_bus_message_skip(call, "v");
    }
    return false;
  }

  sd_bus* bus_ = nullptr;
  std::jthread thread_;
};

TEST(WaylandCapture, ConsentIsRememberedAndARefusalIsClear) {
  if (const auto obstacle = PortalSession::obstacle()) GTEST_SKIP() << *obstacle;
  PortalSession session;
  EXPECT_THAT(failure_of([] { sender::open_wayland_screen({}); }), HasSubstr("install xdg-desktop-portal"));
  EXPECT_THROW(sender::open_wayland_screen({.monitor = "HDMI-1"}), UsageError);
  FakeDialog dialog;
  session.start_portal();
  const auto asks = [&](Share share) {
    const int before = dialog.times_asked;
    const auto portal = sender::wayland::open_portal({share});
    std::optional<sender::wayland::Remote> remote;
    eventually([&] { return (remote = portal->advance()).has_value(); });
    EXPECT_EQ(remote.value().node, 77U);
    return dialog.times_asked > before;
  };
  EXPECT_TRUE(asks(Share::kRememberedMonitor));
  EXPECT_FALSE(asks(Share::kRememberedMonitor));
  EXPECT_TRUE(asks(Share::kWindow));
  EXPECT_FALSE(asks(Share::kRememberedMonitor));
  EXPECT_TRUE(asks(Share::kNewMonitor));
  EXPECT_EQ(std::filesystem::status(session.consent_path()).permissions(), std::filesystem::perms(0600));
  std::filesystem::resize_file(session.consent_path(), 10);
  EXPECT_TRUE(asks(Share::kRememberedMonitor));
  // This portal knows only UUIDs, and a later one has tokens of another form.
  std::ofstream(session.consent_path()) << "zGx-1_opaque\n";
  EXPECT_EQ(sender::wayland::load_consent(), "zGx-1_opaque");
  EXPECT_TRUE(asks(Share::kRememberedMonitor));
  std::ofstream(session.consent_path()) << "\xff\xfe not text\n";
  EXPECT_TRUE(asks(Share::kRememberedMonitor));
  EXPECT_FALSE(asks(Share::kRememberedMonitor));
  dialog.declines = true;
  EXPECT_THAT(failure_of([&] { asks(Share::kNewMonitor); }), HasSubstr("declined"));
}

}  // namespace
}  // namespace airpane::test
