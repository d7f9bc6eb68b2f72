#include "tests/sender/source/wayland/desktop/painted_window.h"

#include <SDL.h>
#include <fmt/format.h>

#include <span>

#include "common/base/random.h"

namespace airpane::test {
namespace {

void present(SDL_Renderer* renderer, const Image& picture) {
  const Size size = picture.size();
  SDL_Texture* texture = SDL_CreateTexture(renderer, SDL_PIXELFORMAT_XRGB8888, SDL_TEXTUREACCESS_STATIC,
                                           size.width, size.height);
  SDL_UpdateTexture(texture, nullptr, picture.view().pixels, size.width * int{sizeof(Pixel)});
  SDL_RenderCopy(renderer, texture, nullptr, nullptr);
  SDL_RenderPresent(renderer);
  SDL_DestroyTexture(texture);
}

}  // namespace

PaintedWindow::PaintedWindow(Size size)
    : thread_([this, size](const std::stop_token& stop) { serve(size, stop); }) {}

Image PaintedWindow::picture(Size size, int repaints) {
  Image image(size);
  Random random(static_cast<uint64_t>(repaints));
  for (Pixel& pixel : std::span(image.mutable_view().pixels, size.area()))
    pixel = random.next() & kColourBits;
  return image;
}

std::string PaintedWindow::input() const {
  const std::scoped_lock lock(mutex_);
  return input_;
}

void PaintedWindow::note_input(const SDL_Event& event) {
  const std::scoped_lock lock(mutex_);
  if (event.type == SDL_TEXTINPUT) input_ += event.text.text;
  if (event.type == SDL_MOUSEBUTTONDOWN)
    input_ += fmt::format("[{} at {},{}]", event.button.button, event.button.x, event.button.y);
  if (event.type == SDL_MOUSEBUTTONUP) input_ += fmt::format("[{} up]", event.button.button);
  if (event.type == SDL_MOUSEWHEEL) input_ += fmt::format("[wheel {},{}]", event.wheel.x, event.wheel.y);
  if (event.type != SDL_KEYDOWN || event.key.repeat != 0) return;
  const SDL_Keysym& key = event.key.keysym;
  if (key.sym == SDLK_RETURN) input_ += "[Return]";
  if ((key.mod & KMOD_CTRL) != 0 && key.sym >= SDLK_a && key.sym <= SDLK_z)
    input_ += fmt::format("[Ctrl+{}]", SDL_GetKeyName(key.sym));
}

void PaintedWindow::serve(Size size, const std::stop_token& stop) {
  const bool on_x11 = std::getenv("WAYLAND_DISPLAY") == nullptr;
  const bool covers = size.area() == 0;
  SDL_SetHintWithPriority(SDL_HINT_VIDEODRIVER, on_x11 ? "x11" : "wayland", SDL_HINT_OVERRIDE);
  SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
  SDL_SetHint(SDL_HINT_VIDEO_WAYLAND_ALLOW_LIBDECOR, "0");
  SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0");
  SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
  SDL_InitSubSystem(SDL_INIT_VIDEO);
  SDL_Window* window = SDL_CreateWindow(
      "noise", 0, 0, size.width, size.height,
      SDL_WINDOW_ALLOW_HIGHDPI | SDL_WINDOW_RESIZABLE | (covers ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0));
  SDL_Renderer* renderer = SDL_CreateRenderer(window, -1, 0);
  SDL_ShowCursor(covers ? SDL_DISABLE : SDL_ENABLE);
  for (int painted = -1; !stop.stop_requested(); SDL_Delay(5)) {
    for (SDL_Event event; SDL_PollEvent(&event) != 0;) {
      if (event.type == SDL_WINDOWEVENT && event.window.event == SDL_WINDOWEVENT_SIZE_CHANGED) painted = -1;
      if (event.type == SDL_WINDOWEVENT && event.window.event == SDL_WINDOWEVENT_EXPOSED && on_x11)
        painted = -1;
      note_input(event);
    }
    focused_ = SDL_GetKeyboardFocus() == window;
    under_pointer_ = SDL_GetMouseFocus() == window;
    if (painted == repaints_) continue;
    painted = repaints_;
    SDL_GetRendererOutputSize(renderer, &size.width, &size.height);
    present(renderer, picture(size, painted));
    shown_ = true;
  }
  SDL_DestroyRenderer(renderer);
  SDL_DestroyWindow(window);
  SDL_Quit();
}

}  // namespace airpane::test
