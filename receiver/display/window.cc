#include "receiver/display/window.h"

#include <utility>

#include "common/base/log.h"
#include "common/base/text.h"

namespace airpane::receiver {
namespace {

// A console with no display server has no descriptor to sleep on.
constexpr Duration kInputPollInterval = 50ms;
// On X11, SDL holds the screensaver off from inside its event pump, every 30 s.
constexpr Duration kScreensaverInterval = 10s;
// Painting the waiting screen again for a new sender would only hold up its first picture.
constexpr Duration kFirstPictureWait = 500ms;

}  // namespace

Window::Window(const WindowOptions& options, const Wakeup& wakeup, OnPresented on_presented,
               InputListener on_input)
    : wakeup_(wakeup), on_presented_(std::move(on_presented)), desktop_(options, std::move(on_input)) {}

void Window::push(const DecodedPicture& picture) {
  exchange_.put(picture);
  wakeup_.raise();
}

void Window::set_status(const LinkStatus& status) {
  if (status.phase == LinkStatus::Phase::kWaiting) exchange_.withdraw();
  {
    const std::scoped_lock lock(status_mutex_);
    new_status_ = status;
  }
  wakeup_.raise();
}

std::optional<ScreenMode> Window::screen() const {
  const std::scoped_lock lock(status_mutex_);
  return screen_;
}

void Window::follow_screen() {
  const std::optional<ScreenMode> screen = desktop_.screen();
  const std::scoped_lock lock(status_mutex_);
  screen_ = screen;
}

void Window::draw() {
  Presenter& presenter = desktop_.presenter();
  follow_status();
  exchange_.take(update_, [&](Size size) { return presenter.make_canvas(size); });
  follow_picture();
  if (redraw_) follow_screen();
  const Scene scene = prepare_scene(Clock::now());
  desktop_.set_placement(scene.placement);
  if (scene.whole || !scene.changed.empty() || overlays_.repainted()) presenter.present(scene);
  exchange_.release();
  report_presented();
}

Scene Window::prepare_scene(Instant now) {
  const Size window = desktop_.presenter().window_size();
  view_.window = {std::max(window.width, 1), std::max(window.height, 1)};
  if (status_due_ != kNever && (view_.has_picture || now >= status_due_)) {
    view_.status = status_;
    status_due_ = kNever;
  }
  const bool new_view = overlays_.update(view_, history_, now);
  Scene scene{.window = view_.window,
              .picture = update_.canvas,
              .placement = letterbox(picture_size_, view_.window),
              .changed = update_.changed.rects(),
              .layers = overlays_.layers(),
              .whole = std::exchange(redraw_, false) || new_view};
  blocks_.apply(update_.blocks, now);
  if (view_.tint && view_.has_picture) {
    scene.changed = tinted_.update(scene.picture, scene.changed, blocks_, now);
    scene.picture = tinted_.view();
  } else {
    tinted_ = {};
  }
  return scene;
}

void Window::set_smooth(bool smooth) {
  if (std::exchange(view_.smooth, smooth) != smooth) desktop_.presenter().set_vsync(smooth);
}

void Window::wait(Instant deadline) {
  // Drawing can move events into the library's queue, where the descriptor does not show them.
  if (handle_requests()) return;
  Instant next_look = kNever;
  if (status_.phase == LinkStatus::Phase::kConnected) next_look = Clock::now() + kScreensaverInterval;
  if (view_.graphs || view_.tint) next_look = History::next_step(Clock::now());
  if (desktop_.event_fd() < 0) next_look = Clock::now() + kInputPollInterval;
  wakeup_.wait(std::min({deadline, next_look, status_due_}), desktop_.event_fd());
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
  switch (request) {
    case Request::kRedraw:
      redraw_ = true;
      break;
    case Request::kClose:
      closed_ = true;
      break;
    case Request::kFullscreen:
      desktop_.set_fullscreen(!desktop_.fullscreen());
      break;
    case Request::kBack:
      if (!std::exchange(view_.help, false)) desktop_.set_fullscreen(false);
      break;
    case Request::kGraphs:
      view_.graphs = !view_.graphs;
      break;
    case Request::kTint:
      view_.tint = !view_.tint;
      break;
    case Request::kSmooth:
      set_smooth(!view_.smooth);
      logging::info("smooth motion is {}", view_.smooth ? "on" : "off");
      break;
    case Request::kHelp:
      view_.help = !view_.help;
      break;
  }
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
  desktop_.set_input(status_.input);
  status_due_ = Clock::now() + (status_.phase == LinkStatus::Phase::kConnected ? kFirstPictureWait : 0ms);
}

void Window::follow_picture() {
  const Size size = update_.canvas.size;
  if (std::exchange(picture_size_, size) == size) return;
  redraw_ = true;
  blocks_.reset(size);
  view_.has_picture = size.area() > 0;
  desktop_.set_pointer_hidden(view_.has_picture);
  if (view_.has_picture) desktop_.fit_to(size);
}

void Window::report_presented() {
  const Instant now = Clock::now();
  for (const PictureInfo& info : update_.pictures) {
    const bool shown = &info == &update_.pictures.back() && view_.has_picture;
    const PresentedPicture picture{info, now, !shown};
    history_.add(picture, blocks_.quality());
    on_presented_(picture);
  }
}

}  // namespace airpane::receiver
