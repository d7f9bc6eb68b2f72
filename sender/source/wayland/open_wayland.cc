#include "sender/source/wayland/open_wayland.h"

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wayland/frame_store.h"
#include "sender/source/wayland/portal.h"

namespace airpane::sender {
namespace wayland {
namespace {

Share share_for(const ScreenChoice& choice) {
  if (choice.window.value_or("pick") != "pick" || choice.monitor.value_or("pick") != "pick") {
    throw UsageError("on Wayland only the desktop's dialog can choose: use --{} pick",
                     choice.window ? "window" : "monitor");
  }
  if (choice.window) return Share::kWindow;
  return choice.monitor ? Share::kNewMonitor : Share::kRememberedMonitor;
}

class WaylandScreen final : public Screen {
 public:
  explicit WaylandScreen(const ScreenChoice& choice)
      : portal_(open_portal(share_for(choice))), store_(choice.region) {}

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    if (std::exchange(started_, true)) {
      wait_for_input({portal_->fd(), stream_ ? stream_->fd() : -1, wakeup.fd()},
                     std::min(deadline, store_.next_recheck()));
    }
    if (std::optional<Remote> remote = portal_->advance())
      stream_ = std::make_unique<VideoStream>(std::move(*remote), store_);
    if (portal_->closed() || (stream_ && !stream_->check())) {
      logging::info("the desktop stopped sharing");
      return ScreenChange::kClosed;
    }
    return store_.take_change(Clock::now());
  }

  std::optional<Frame> grab() override { return store_.grab(); }

 private:
  std::unique_ptr<Portal> portal_;
  FrameStore store_;
  std::unique_ptr<VideoStream> stream_;
  bool started_ = false;
};

}  // namespace
}  // namespace wayland

std::unique_ptr<Screen> open_wayland_screen(const ScreenChoice& choice) {
  return std::make_unique<wayland::WaylandScreen>(choice);
}

}  // namespace airpane::sender
