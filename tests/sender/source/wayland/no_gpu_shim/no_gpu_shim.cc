// Preloaded into xdg-desktop-portal-wlr, which refuses to start a stream until the compositor has named
// a GPU buffer format, even if it then uses shared memory. Sway without a GPU names none, so this does.
#include <dlfcn.h>

#include <cstdint>
#include <string_view>

namespace {

using Listener = void (*)();
using DmabufListener = void (*)(void* data, void* frame, uint32_t format, uint32_t width, uint32_t height);

constexpr int kDmabufEvent = 5;  // of zwlr_screencopy_frame_v1
constexpr uint32_t kXrgb8888 = 0x34325258;

template <typename Function>
Function* real(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

extern "C" int wl_proxy_add_listener(void* proxy, Listener* listeners, void* data) {
  if (real<const char*(void*)>("wl_proxy_get_class")(proxy) == std::string_view("zwlr_screencopy_frame_v1")) {
    reinterpret_cast<DmabufListener>(listeners[kDmabufEvent])(data, proxy, kXrgb8888, 0, 0);
  }
  return real<decltype(wl_proxy_add_listener)>("wl_proxy_add_listener")(proxy, listeners, data);
}
