#include <gmock/gmock.h>
#include <linux/input-event-codes.h>

#include "sender/source/screen/screen_source.h"
#include "sender/source/wayland/open_wayland.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/wayland/desktop/gnome_desktop.h"
#include "tests/sender/source/wayland/desktop/painted_window.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

constexpr Size kMonitor = GnomeDesktop::kMonitor;

Viewer view_desktop(const sender::ScreenChoice& choice = {}) {
  return Viewer(sender::watch_screen(sender::open_wayland_screen(choice), {}));
}

// Nothing tells when the dialog has opened, so this clicks until it has worked.
bool accept_dialog(GnomeDesktop& desktop, Viewer& viewer) {
  return eventually(
      [&] {
        desktop.click(640, 402);  // the monitor
        std::this_thread::sleep_for(200ms);
        desktop.click(847, 249);  // Share
        return viewer.next(500ms).has_value();
      },
      120s);
}

TEST(Gnome, AMonitorIsSharedExactlyUntilTheUserStopsIt) {
  if (const auto obstacle = GnomeDesktop::obstacle()) GTEST_SKIP() << *obstacle;
  GnomeDesktop desktop;
  Viewer viewer = view_desktop();
  ASSERT_TRUE(accept_dialog(desktop, viewer));
  {
    PaintedWindow cover;
    const Image still = PaintedWindow::picture(kMonitor, 0);
    ASSERT_TRUE(viewer.sees_picture(still.view()));
    for (int start = 0; start < 4; ++start) {
      ASSERT_TRUE(view_desktop().sees_picture(still.view())) << "with no dialog, and nothing that moves";
    }
    // Half a turn leaves the monitor's rectangle as it is, and GNOME then keeps the stream.
    for (const uint32_t turns : {1, 0, 2}) {
      SCOPED_TRACE(turns);
      desktop.rotate(turns);
      const Size size = turns % 2 == 0 ? kMonitor : Size{kMonitor.height, kMonitor.width};
      ASSERT_TRUE(viewer.sees([&](ImageView picture) { return picture.size == size; }));
      ASSERT_TRUE(viewer.sees_picture(PaintedWindow::picture(size, cover.repaint()).view()));
    }
  }
  const auto shows_top_bar = [](ImageView picture) { return (picture.row(5)[300] & kColourBits) == 0; };
  ASSERT_TRUE(viewer.sees(shows_top_bar));
  desktop.stop_sharing();
  viewer.take_all();
}

TEST(Gnome, AWindowLosesNoRepaintAfterPointerMovesAndARefusalIsClear) {
  if (const auto obstacle = GnomeDesktop::obstacle()) GTEST_SKIP() << *obstacle;
  GnomeDesktop desktop;
  constexpr Size kWindow{400, 300};
  std::optional<PaintedWindow> window(std::in_place, kWindow);
  ASSERT_TRUE(desktop.shows_on_top(*window));
  Viewer viewer = view_desktop({.window = "pick"});
  ASSERT_TRUE(desktop.shows_dialog_over(*window));
  const auto choose_window = [&] {
    desktop.click(640, 362);
    std::this_thread::sleep_for(200ms);
    desktop.click(825, 249);  // Share, where the window lies beneath it
    return eventually([&] { return window->has_focus(); }, 2s);
  };
  ASSERT_TRUE(eventually(choose_window, 120s));

  // The pointer stays below these rows.
  constexpr Rect kTop{0, 0, kWindow.width, 50};
  const auto sees_repaint = [&] {
    const Image wanted = PaintedWindow::picture(kWindow, window->repaint());
    return viewer.sees([&](ImageView picture) {
      return picture.size == kWindow && same_colours(picture.crop(kTop), wanted.view().crop(kTop));
    });
  };
  desktop.click(640, 400);
  ASSERT_TRUE(sees_repaint());
  for (int moves = 0; moves <= 8; ++moves) {
    SCOPED_TRACE(moves);
    for (int move = 0; move < moves; ++move) {
      const Image before(viewer.picture());
      // Mutter sends no buffer for a move just after a repaint. It is the buffers that count.
      ASSERT_TRUE(eventually([&] {
        desktop.move_pointer(moves % 2 == 0 ? 2 : -2, 0);
        return viewer.sees([&](ImageView picture) { return !same_colours(picture, before.view()); }, 3s);
      }));
    }
    ASSERT_TRUE(sees_repaint());
  }
  window.reset();
  viewer.take_all();

  // This comes last, as a refusal leaves the portal of GNOME 43 with a dangling reference.
  Viewer declined = view_desktop();
  const auto press_escape = [&] {
    desktop.press({KEY_ESC});
    return declined.next(200ms).has_value();
  };
  EXPECT_THAT(failure_of([&] { eventually(press_escape, 120s); }), ::testing::HasSubstr("declined"));
}

}  // namespace
}  // namespace airpane::test
