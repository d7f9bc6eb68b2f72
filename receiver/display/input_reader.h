#pragma once

#include <map>

#include "common/input/event.h"
#include "receiver/display/window_options.h"

union SDL_Event;
struct SDL_KeyboardEvent;

namespace airpane::receiver {

// Turns the window's events into the sender's input. What a key types goes as text, after this machine's
// layout and dead keys have had their say. Other keys, and the letters of shortcuts, go as presses.
class InputReader {
 public:
  explicit InputReader(InputListener listener) : listener_(std::move(listener)) {}

  // `picture` is where that lies in the window, in pixels, of which `scale` make one of SDL's points.
  void handle(const SDL_Event& event, Rect picture, double scale);
  void release_all();

 private:
  void handle_key(const SDL_KeyboardEvent& key);
  void handle_text(const char* text) const;
  void handle_pointer(const SDL_Event& event, Rect picture, double scale);
  void emit(input::Event event) const;

  InputListener listener_;
  std::map<int, uint32_t> held_;  // the keysym of each scan code that was sent as pressed
  bool key_types_ = true;         // the last one pressed; if not, its text is no text
  bool on_picture_ = false;
  input::Position position_;
};

}  // namespace airpane::receiver
