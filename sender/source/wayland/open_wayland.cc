#include "sender/source/wayland/open_wayland.h"

#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/source/wayland/frame_store.h"
#include "sender/source/wayland/mutter_monitor.h"
#include "sender/source/wayland/portal.h"
#include "sender/source/wayland/video_stream.h"

namespace airpane::sender {
namespace wayland {
namespace {

Share share_for(const ScreenChoice& choice) {
  if (choice.window.value_or("pick") != "pick" || choice.monitor.value_or("pick") != "pick") {
    throw UsageError("on Wayland only the desktop's dialog can choose: use --{} pick",
                     choice.window ? "window" : "monitor");
  }
  if (choice.extend) return Share::kAddedMonitor;
  if (choice.window) return Share::kWindow;
  return choice.monitor ? Share::kNewMonitor : Share::kRememberedMonitor;
}

class WaylandScreen final : public Screen {
 public:
  explicit WaylandScreen(const ScreenChoice& choice) : uses_gpu_(!choice.no_dmabuf), store_(choice.region) {
    const ShareRequest request{.share = share_for(choice),
                               .input_store = choice.allow_input ? &store_ : nullptr};
    if (choice.extend) portal_ = open_mutter_monitor(request);
    if (!portal_) portal_ = open_portal(request);
  }

  void prepare(const ScreenMode& mode) override { portal_->prepare(mode); }
  InputDevice* input_device() override { return portal_->input_device(); }

  ScreenChange watch(Instant deadline, const Wakeup& wakeup) override {
    if (std::exchange(portal_started_, true)) {
      wait_for_input({portal_->fd(), stream_ ? stream_->fd() : -1, wakeup.fd()},
                     std::min(deadline, stream_ ? stream_->next_check() : kNever));
    }
    if (std::optional<Remote> remote = portal_->advance()) {
      stream_ = std::make_unique<VideoStream>(
          std::move(*remote), store_, uses_gpu_ ? open_gpu_reader(EglDevice::kCompositorsGpu) : nullptr);
    }
    const StreamState state = stream_ ? stream_->check(Clock::now()) : StreamState();
    if ((!portal_->closed() && !state.ended) || resume()) return store_.take_change();
    if (!portal_->closed() && !state.error.empty()) {
      throw Failure("the screen's PipeWire stream failed: {}", state.error);
    }
    logging::info("the desktop stopped sharing");
    return ScreenChange::kClosed;
  }

  std::optional<Frame> grab() override { return store_.grab(); }

 private:
  bool resume() {
    const std::optional<ShareRequest> request = portal_->resumption();
    if (!request) return false;
    logging::info("the monitor has changed, so it is shared anew");
    stream_.reset();
    portal_ = open_portal(*request);
    portal_started_ = false;
    return true;
  }

  const bool uses_gpu_;
  FrameStore store_;
  std::unique_ptr<Portal> portal_;
  bool portal_started_ = false;
  std::unique_ptr<VideoStream> stream_;
};

}  // namespace
}  // namespace wayland

std::unique_ptr<Screen> open_wayland_screen(const ScreenChoice& choice) {
  return std::make_unique<wayland::WaylandScreen>(choice);
}

}  // namespace airpane::sender
