// sdbus-c++, and where its two major versions differ.
#pragma once

#include <sdbus-c++/sdbus-c++.h>

#include <map>
#include <string>

namespace airpane::sender::wayland {

using Values = std::map<std::string, sdbus::Variant>;

#ifdef AIRPANE_SDBUS_1
using ServiceName = std::string;
inline bool handle_message(sdbus::IConnection& bus) { return bus.processPendingRequest(); }
inline void finish_subscribing(sdbus::IProxy& proxy) { proxy.finishRegistration(); }
#else
using ServiceName = sdbus::ServiceName;
inline bool handle_message(sdbus::IConnection& bus) { return bus.processPendingEvent(); }
inline void finish_subscribing(sdbus::IProxy&) {}
#endif

}  // namespace airpane::sender::wayland
