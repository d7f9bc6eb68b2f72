#pragma once

#include <memory>

#include "receiver/display/presenter.h"

struct SDL_Window;

namespace airpane::receiver {

// Whether this machine has a GPU's device file. Without one, loading OpenGL is not worth a try.
bool may_have_gpu();

// Keeps the picture in a texture, and lets an SDL renderer scale it.
// With `only_on_gpu`, null if the renderer would run on the CPU. Otherwise it throws Failure if there is
// none.
std::unique_ptr<Presenter> make_texture_presenter(SDL_Window* window, bool only_on_gpu);

}  // namespace airpane::receiver
