#include <avahi-client/lookup.h>
#include <strings.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <optional>
#include <tuple>

#include "common/base/text.h"
#include "common/discovery/avahi/client.h"
#include "common/discovery/service.h"
#include "common/net/socket_address.h"

namespace airpane::discovery {
namespace {

// Multicast DNS repeats its question after a second, which catches the answers that Wi-Fi lost.
constexpr Duration kRollCall = 1200ms;
// A receiver's other addresses arrive close behind its first.
constexpr Duration kStragglers = 150ms;
// One that is named but not yet located gets this much longer; it may have been switched off.
constexpr Duration kSlowAnswer = 1s;
// Further ones are ignored: the network decides how many there are.
constexpr size_t kMaxSightings = 512;

net::Endpoint endpoint_of(const AvahiAddress& address, uint16_t port, AvahiIfIndex interface) {
  if (address.proto == AVAHI_PROTO_INET) return net::to_endpoint(in_addr{address.data.ipv4.address}, port);
  net::Endpoint endpoint{.port = port};
  std::memcpy(endpoint.address.data(), address.data.ipv6.address, endpoint.address.size());
  if (net::is_link_local(endpoint)) endpoint.scope = static_cast<uint32_t>(interface);
  return endpoint;
}

void put_in_order(std::vector<net::Endpoint>& addresses) {
  std::ranges::sort(addresses, {}, [](const net::Endpoint& at) {
    return std::tuple(net::is_loopback(at), net::is_link_local(at), !net::is_ipv4(at), at.address, at.scope,
                      at.port);
  });
  addresses.erase(std::unique(addresses.begin(), addresses.end()), addresses.end());
}

class Browser {
 public:
  Browser()
      : browser_(avahi_service_browser_new(client_.get(), AVAHI_IF_UNSPEC, AVAHI_PROTO_UNSPEC, kServiceType,
                                           "local", {}, on_service, this)) {}

  void listen(Instant deadline) {
    if (browser_) take_turn(poll_, deadline);
    if (!browser_ || failed_ || avahi_client_get_state(client_.get()) == AVAHI_CLIENT_FAILURE) {
      throw Unavailable("{}", explain(avahi_client_errno(client_.get())));
    }
  }

  bool has_located_all() const {
    return std::ranges::all_of(sightings_,
                               [](const auto& entry) { return entry.second.address.has_value(); });
  }

  Search result(std::string_view wanted) const {
    std::map<std::string, std::vector<net::Endpoint>> by_name;
    for (const auto& [key, sighting] : sightings_) {
      if (sighting.address) by_name[std::get<std::string>(key)].push_back(*sighting.address);
    }
    Search search;
    for (auto& [name, addresses] : by_name) {
      put_in_order(addresses);
      const FoundReceiver receiver{printable(name), addresses};
      const bool matches =
          wanted.empty() || strcasecmp(receiver.name.c_str(), printable(wanted).c_str()) == 0;
      (matches ? search.matches : search.others).push_back(receiver);
    }
    return search;
  }

 private:
  // A receiver is seen once for each interface and IP version.
  using Key = std::tuple<std::string, AvahiIfIndex, AvahiProtocol>;
  struct Sighting {
    Owned<AvahiServiceResolver, avahi_service_resolver_free> resolver;
    std::optional<net::Endpoint> address;
  };

  static void on_service(AvahiServiceBrowser*, AvahiIfIndex interface, AvahiProtocol protocol,
                         AvahiBrowserEvent event, const char* name, const char* type, const char* domain,
                         AvahiLookupResultFlags, void* owner) {
    Browser& self = *static_cast<Browser*>(owner);
    if (event == AVAHI_BROWSER_FAILURE) self.failed_ = true;
    if (event == AVAHI_BROWSER_REMOVE) self.sightings_.erase({name, interface, protocol});
    if (event != AVAHI_BROWSER_NEW || self.sightings_.size() >= kMaxSightings) return;
    Sighting& sighting = self.sightings_[{name, interface, protocol}];
    // It may listen on one IP version only: the one that it was announced on.
    sighting.resolver.reset(avahi_service_resolver_new(self.client_.get(), interface, protocol, name, type,
                                                       domain, protocol, AVAHI_LOOKUP_NO_TXT, on_address,
                                                       &sighting));
  }

  static void on_address(AvahiServiceResolver*, AvahiIfIndex interface, AvahiProtocol,
                         AvahiResolverEvent event, const char*, const char*, const char*, const char*,
                         const AvahiAddress* address, uint16_t port, AvahiStringList*,
                         AvahiLookupResultFlags flags, void* sighting) {
    if (event != AVAHI_RESOLVER_FOUND || address == nullptr || port == 0) return;
    const net::Endpoint endpoint = endpoint_of(*address, port, interface);
    // Another machine must not point us at our own ports.
    const bool foreign = (flags & AVAHI_LOOKUP_RESULT_LOCAL) == 0;
    if (net::is_wildcard(endpoint) || (foreign && net::is_loopback(endpoint))) return;
    static_cast<Sighting*>(sighting)->address = endpoint;
  }

  Poll poll_ = make_poll();
  Client client_ = make_client(poll_, {});
  std::map<Key, Sighting> sightings_;
  bool failed_ = false;
  Owned<AvahiServiceBrowser, avahi_service_browser_free> browser_;
};

}  // namespace

Search browse(std::string_view wanted, Instant deadline) {
  Browser browser;
  const Instant earliest_end = Clock::now() + (wanted.empty() ? kRollCall : Duration{});
  while (browser.result(wanted).matches.empty()) {
    if (Clock::now() >= deadline) return browser.result(wanted);
    browser.listen(deadline);
  }
  const Instant end = std::max(earliest_end, Clock::now() + kStragglers);
  while (Clock::now() < end) browser.listen(end);
  while (wanted.empty() && !browser.has_located_all() && Clock::now() < end + kSlowAnswer) {
    browser.listen(end + kSlowAnswer);
  }
  return browser.result(wanted);
}

}  // namespace airpane::discovery
