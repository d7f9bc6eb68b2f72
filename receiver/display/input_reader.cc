#include "receiver/display/input_reader.h"

#include <SDL.h>
#include <X11/keysym.h>
#include <glib.h>

#include <array>

namespace airpane::receiver {
namespace {

// The right Alt key and the locks are left out: they only choose what is typed here.
constexpr auto kSilentKeys = std::to_array<std::pair<SDL_Keycode, uint32_t>>({
    {SDLK_RETURN, XK_Return},       {SDLK_KP_ENTER, XK_Return}, {SDLK_ESCAPE, XK_Escape},
    {SDLK_BACKSPACE, XK_BackSpace}, {SDLK_TAB, XK_Tab},         {SDLK_DELETE, XK_Delete},
    {SDLK_INSERT, XK_Insert},       {SDLK_HOME, XK_Home},       {SDLK_END, XK_End},
    {SDLK_PAGEUP, XK_Prior},        {SDLK_PAGEDOWN, XK_Next},   {SDLK_LEFT, XK_Left},
    {SDLK_RIGHT, XK_Right},         {SDLK_UP, XK_Up},           {SDLK_DOWN, XK_Down},
    {SDLK_PRINTSCREEN, XK_Print},   {SDLK_PAUSE, XK_Pause},     {SDLK_APPLICATION, XK_Menu},
    {SDLK_LSHIFT, XK_Shift_L},      {SDLK_RSHIFT, XK_Shift_R},  {SDLK_LCTRL, XK_Control_L},
    {SDLK_RCTRL, XK_Control_R},     {SDLK_LALT, XK_Alt_L},      {SDLK_LGUI, XK_Super_L},
    {SDLK_RGUI, XK_Super_R},
});

// 0 if the key goes as text, or not at all.
uint32_t keysym_of(const SDL_Keysym& key, bool in_shortcut) {
  for (const auto& [code, keysym] : kSilentKeys) {
    if (code == key.sym) return keysym;
  }
  if (key.sym >= SDLK_F1 && key.sym <= SDLK_F12) return static_cast<uint32_t>(XK_F1 + key.sym - SDLK_F1);
  if (!in_shortcut) return 0;
  if (key.sym >= XK_space && key.sym <= XK_ydiaeresis) return static_cast<uint32_t>(key.sym);
  // A layout with no Latin letters goes by the key's place.
  const bool is_letter = key.scancode >= SDL_SCANCODE_A && key.scancode <= SDL_SCANCODE_Z;
  return is_letter ? static_cast<uint32_t>(XK_a + key.scancode - SDL_SCANCODE_A) : 0;
}

}  // namespace

void InputReader::handle(const SDL_Event& event, Rect picture, double scale) {
  if (event.type == SDL_KEYDOWN || event.type == SDL_KEYUP) {
    handle_key(event.key);
  } else if (event.type == SDL_TEXTINPUT) {
    handle_text(event.text.text);
  } else if (event.type == SDL_WINDOWEVENT && event.window.event == SDL_WINDOWEVENT_FOCUS_LOST) {
    release_all();
  } else if (!picture.empty()) {
    handle_pointer(event, picture, scale);
  }
}

void InputReader::release_all() {
  held_.clear();
  key_types_ = false;
  emit({.kind = input::Event::Kind::kReleaseAll});
}

// The sender's desktop repeats a key that is held. Text repeats here.
void InputReader::handle_key(const SDL_KeyboardEvent& key) {
  if (key.state == SDL_RELEASED) {
    key_types_ = true;
    if (const auto held = held_.extract(key.keysym.scancode)) {
      emit({.kind = input::Event::Kind::kKey, .code = held.mapped()});
    }
    return;
  }
  const bool in_shortcut = (key.keysym.mod & (KMOD_CTRL | KMOD_LALT | KMOD_GUI)) != 0;
  const uint32_t keysym = keysym_of(key.keysym, in_shortcut);
  key_types_ = !in_shortcut;
  if (keysym != 0 && key.repeat == 0 && held_.emplace(key.keysym.scancode, keysym).second) {
    emit({.kind = input::Event::Kind::kKey, .code = keysym, .pressed = true});
  }
}

void InputReader::handle_text(const char* text) const {
  if (!key_types_ || g_utf8_validate(text, -1, nullptr) == FALSE) return;
  for (; *text != '\0'; text = g_utf8_find_next_char(text, nullptr)) {
    emit({.kind = input::Event::Kind::kText, .code = g_utf8_get_char(text)});
  }
}

// SDL reports a finger as the pointer with its left button.
void InputReader::handle_pointer(const SDL_Event& event, Rect picture, double scale) {
  using Kind = input::Event::Kind;
  const auto go_to = [&](int point_x, int point_y) {
    const auto x = static_cast<int>(point_x * scale);
    const auto y = static_cast<int>(point_y * scale);
    on_picture_ = !intersection(picture, {x, y, 1, 1}).empty();
    position_ = input::Position::of(x, y, picture);
  };
  if (event.type == SDL_MOUSEMOTION) {
    go_to(event.motion.x, event.motion.y);
    emit({.kind = Kind::kMove, .position = position_});
  } else if (event.type == SDL_MOUSEBUTTONDOWN || event.type == SDL_MOUSEBUTTONUP) {
    go_to(event.button.x, event.button.y);
    const bool pressed = event.type == SDL_MOUSEBUTTONDOWN;
    // A click on the black bars is no click, but a drag may end there.
    if (event.button.button > SDL_BUTTON_X2 || (pressed && !on_picture_)) return;
    emit(
        {.kind = Kind::kButton, .position = position_, .code = event.button.button - 1U, .pressed = pressed});
  } else if (event.type == SDL_MOUSEWHEEL && on_picture_ && (event.wheel.x != 0 || event.wheel.y != 0)) {
    emit({.kind = Kind::kWheel,
          .position = position_,
          .notches_right = std::clamp(event.wheel.x, -input::kMostNotches, input::kMostNotches),
          .notches_down = std::clamp(-event.wheel.y, -input::kMostNotches, input::kMostNotches)});
  }
}

void InputReader::emit(input::Event event) const {
  event.time = Clock::now();
  listener_(event);
}

}  // namespace airpane::receiver
