// Turns what the user gave airpane-send, or left out, into addresses to call.
#pragma once

#include <optional>
#include <string>

#include "common/discovery/service.h"

namespace airpane::discovery {

// In both, `wait` is how long to look while nothing is found: a few seconds by default, and for ever if 0.

// `given` is an address, a host name, a receiver's name, or empty. Only the last two involve Avahi.
FoundReceiver find_receiver(const std::string& given, std::optional<Duration> wait);

// A line on stdout for each receiver: its name and its addresses, with tabs between.
void list_receivers(std::optional<Duration> wait);

}  // namespace airpane::discovery
