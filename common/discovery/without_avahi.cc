#include "common/discovery/service.h"

#ifndef AIRPANE_DISCOVERY
namespace airpane::discovery {

std::unique_ptr<Announcement> announce(const std::string&, const net::Endpoint&) { return nullptr; }

Search browse(std::string_view, Instant) { throw Unavailable("this build has AIRPANE_DISCOVERY off"); }

}  // namespace airpane::discovery
#endif
