#include "receiver/display/window.h"

#include <utility>

#include "common/base/text.h"

namespace airpane::receiver {
namespace {

// A console with no display server has no descriptor to sleep on.
constexpr Duration kInputPollInterval = 50ms;
// On X11, SDL holds the screensaver off from inside its event pump, every 30 s.
constexpr Duration kScreensaverInterval = 10s;

}  // namespace

Window::Window(const WindowOptions& options, const io::Wakeup& wakeup, OnPresented on_presented)
    : wakeup_(wakeup), on_presented_(std::move(on_presented)), desktop_(options) {}

void Window::push(const DecodedPicture& picture) {
  exchange_.put(picture);
  wakeup_.signal();
}

void Window::set_status(const LinkStatus& status) {
  if (status.phase == LinkStatus::Phase::kWaiting) exchange_.withdraw();
  {
    const std::scoped_lock lock(status_mutex_);
    new_status_ = status;
  }
  wakeup_.signal();
}

void Window::draw() {
  Presenter& presenter = desktop_.presenter();
  follow_status();
  exchange_.take(update_, [&](Size size) { return presenter.make_canvas(size); });
  follow_picture();
  const Size window = presenter.window_size();
  const bool resized = std::exchange(window_size_, window) != window;
  const Scene scene{.window = window,
                    .picture = update_.canvas,
                    .placement = letterbox(update_.canvas.size, window),
                    .changed = update_.changed.rects(),
                    .whole = std::exchange(redraw_, false) || resized};
  if (scene.whole || !scene.changed.empty()) presenter.present(scene);
  exchange_.release();
  report_presented();
}

void Window::wait() {
  // Drawing can move events into the library's queue, where the descriptor does not show them.
  if (handle_requests()) return;
  Instant deadline = kNever;
  if (status_.phase == LinkStatus::Phase::kConnected) deadline = Clock::now() + kScreensaverInterval;
  if (desktop_.event_fd() < 0) deadline = Clock::now() + kInputPollInterval;
  wakeup_.wait(deadline, desktop_.event_fd());
}

bool Window::handle_requests() {
  bool any = false;
  while (!closed_) {
    const std::optional<Request> request = desktop_.next_request();
    if (!request) break;
    handle(*request);
    any = true;
  }
  return any;
}

void Window::handle(Request request) {
  redraw_ = true;
  if (request == Request::kClose) closed_ = true;
  if (request == Request::kFullscreen) desktop_.set_fullscreen(!desktop_.fullscreen());
  if (request == Request::kBack) desktop_.set_fullscreen(false);
}

void Window::follow_status() {
  {
    const std::scoped_lock lock(status_mutex_);
    if (!new_status_) return;
    status_ = *std::move(new_status_);
    new_status_.reset();
  }
  const bool waiting = status_.phase == LinkStatus::Phase::kWaiting;
  desktop_.set_title(waiting ? "airpane" : printable(status_.sender) + " - airpane");
  desktop_.set_screensaver_held_off(status_.phase == LinkStatus::Phase::kConnected);
}

void Window::follow_picture() {
  const Size size = update_.canvas.size;
  if (std::exchange(picture_size_, size) == size) return;
  redraw_ = true;
  desktop_.set_pointer_hidden(size.area() > 0);
  if (size.area() > 0) desktop_.fit_to(size);
}

void Window::report_presented() {
  const Instant now = Clock::now();
  for (const PictureInfo& info : update_.pictures) {
    const bool shown = &info == &update_.pictures.back() && picture_size_.area() > 0;
    on_presented_({info, now, !shown});
  }
}

}  // namespace airpane::receiver
