// The wlroots protocols that we speak. Debian 12 packages none of their definitions, so the messages are
// listed here, as far as we use them. A message's place in its list is its number on the wire.
#pragma once

#include <wayland-client.h>

#include <array>
#include <memory>

namespace airpane::sender::wlroots {

// libwayland needs the types of objects only in events, and these have none.
inline std::array<const wl_interface*, 5> untyped{};

inline wl_message message(const char* name, const char* signature) {
  return {name, signature, untyped.data()};
}

template <size_t kRequests>
wl_interface interface(const char* name, int version, const std::array<wl_message, kRequests>& requests) {
  return {name, version, kRequests, requests.data(), 0, nullptr};
}

namespace screencopy {
enum : uint32_t { kCaptureOutput };
inline const std::array kRequests = {message("capture_output", "nio")};
inline const wl_interface kInterface = interface("zwlr_screencopy_manager_v1", 2, kRequests);
}  // namespace screencopy

namespace screencopy_frame {
enum : uint32_t { kCopy, kDestroy, kCopyWithDamage };
enum : uint32_t { kBuffer, kFlags, kReady, kFailed };
inline constexpr uint32_t kUpsideDown = 1;
inline const std::array kRequests = {message("copy", "o"), message("destroy", ""),
                                     message("copy_with_damage", "2o")};
inline const std::array kEvents = {message("buffer", "uuuu"), message("flags", "u"), message("ready", "uuu"),
                                   message("failed", ""), message("damage", "2uuuu")};
inline const wl_interface kInterface = {
    "zwlr_screencopy_frame_v1", 2, kRequests.size(), kRequests.data(), kEvents.size(), kEvents.data()};
}  // namespace screencopy_frame

namespace pointer_manager {
enum : uint32_t { kCreate, kDestroy, kCreateWithOutput };
inline const std::array kRequests = {message("create_virtual_pointer", "?on"), message("destroy", ""),
                                     message("create_virtual_pointer_with_output", "2?o?on")};
inline const wl_interface kInterface = interface("zwlr_virtual_pointer_manager_v1", 2, kRequests);
}  // namespace pointer_manager

namespace pointer {
enum : uint32_t { kMotion, kMotionAbsolute, kButton, kAxis, kFrame, kAxisSource, kAxisStop, kAxisDiscrete };
inline const std::array kRequests = {message("motion", "uff"),   message("motion_absolute", "uuuuu"),
                                     message("button", "uuu"),   message("axis", "uuf"),
                                     message("frame", ""),       message("axis_source", "u"),
                                     message("axis_stop", "uu"), message("axis_discrete", "uufi")};
inline const wl_interface kInterface = interface("zwlr_virtual_pointer_v1", 2, kRequests);
}  // namespace pointer

namespace keyboard_manager {
enum : uint32_t { kCreate };
inline const std::array kRequests = {message("create_virtual_keyboard", "on")};
inline const wl_interface kInterface = interface("zwp_virtual_keyboard_manager_v1", 1, kRequests);
}  // namespace keyboard_manager

namespace keyboard {
enum : uint32_t { kKeymap, kKey, kModifiers };
inline const std::array kRequests = {message("keymap", "uhu"), message("key", "uuu"),
                                     message("modifiers", "uuuu")};
inline const wl_interface kInterface = interface("zwp_virtual_keyboard_v1", 1, kRequests);
}  // namespace keyboard

// Only our side of an object. The compositor's goes with a request, or with the connection.
struct ForgetProxy {
  void operator()(wl_proxy* proxy) const { wl_proxy_destroy(proxy); }
};
using Proxy = std::unique_ptr<wl_proxy, ForgetProxy>;

template <typename... Arguments>
void request(const Proxy& object, uint32_t number, Arguments... arguments) {
  wl_proxy_marshal(object.get(), number, arguments...);
}

// A null stands among the arguments for the new object.
template <typename... Arguments>
Proxy request_object(const Proxy& object, uint32_t number, const wl_interface& made, Arguments... arguments) {
  return Proxy(wl_proxy_marshal_flags(object.get(), number, &made, wl_proxy_get_version(object.get()), 0,
                                      arguments...));
}

// Has `listener.handle(number, arguments)` called for each of the object's events.
template <typename Listener>
void listen(const Proxy& object, Listener& listener) {
  const auto dispatch = [](const void*, void* target, uint32_t number, const wl_message*,
                           wl_argument* arguments) {
    static_cast<Listener*>(wl_proxy_get_user_data(static_cast<wl_proxy*>(target)))->handle(number, arguments);
    return 0;
  };
  wl_proxy_add_dispatcher(object.get(), dispatch, nullptr, &listener);
}

}  // namespace airpane::sender::wlroots
