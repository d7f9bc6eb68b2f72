// The receiver's window: the picture, and what is drawn over it. Keys and screens: docs/receiver.md.
//   network thread -> PictureExchange -> Presenter -> display
#pragma once

#include <functional>
#include <mutex>

#include "common/base/wakeup.h"
#include "receiver/display/desktop_window.h"
#include "receiver/display/overlays.h"
#include "receiver/display/picture_exchange.h"
#include "receiver/display/status.h"
#include "receiver/sink/picture_stats.h"

namespace airpane::receiver {

// push(), set_status() and screen() are safe from any thread. All else belongs to the main thread.
class Window {
 public:
  using OnPresented = std::function<void(const PresentedPicture&)>;

  // `on_presented` hears of each pushed picture, in order, from draw(). Throws Failure if there is no
  // display.
  Window(const WindowOptions& options, const Wakeup& wakeup, OnPresented on_presented,
         InputListener on_input);

  void push(const DecodedPicture& picture);
  void set_status(const LinkStatus& status);
  std::optional<ScreenMode> screen() const;

  // Shows all that is new. Throws Failure if the display has gone, as wait() does.
  void draw();
  // Sleeps until there may be something to draw, the wakeup is signalled, or `deadline` comes.
  void wait(Instant deadline);
  // Whether the user wants smooth motion. The window's own part in that is to wait for vertical sync.
  bool smooth() const { return view_.smooth; }
  void set_smooth(bool smooth);
  bool closed() const { return closed_; }

 private:
  bool handle_requests();
  void handle(Request request);
  void follow_status();
  void follow_screen();
  void follow_picture();
  Scene prepare_scene(Instant now);
  void report_presented();

  const Wakeup& wakeup_;
  OnPresented on_presented_;
  DesktopWindow desktop_;
  PictureExchange exchange_;

  mutable std::mutex status_mutex_;  // guards these two
  std::optional<LinkStatus> new_status_;
  std::optional<ScreenMode> screen_ = desktop_.screen();

  LinkStatus status_;
  Instant status_due_ = kNever;  // when view_ takes it over, at the latest
  Overlays::View view_;
  PictureExchange::Update update_;
  Size picture_size_;
  BlockMap blocks_;
  TintedPicture tinted_;
  History history_;
  Overlays overlays_;
  bool redraw_ = true;
  bool closed_ = false;
};

}  // namespace airpane::receiver
