#include "common/net/local_addresses.h"

#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <map>
#include <memory>
#include <sstream>
#include <tuple>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/net/socket_address.h"

namespace airpane::net {
namespace {

// Only this machine's own guests can reach these.
constexpr std::array<std::string_view, 8> kGuestBridges = {"docker", "br-",    "virbr",   "lxc",
                                                           "lxd",    "podman", "vboxnet", "vmnet"};

struct InterfaceAddress {
  std::string interface;
  Endpoint endpoint;
};

// Which columns of one of the kernel's tables hold what.
struct RouteTable {
  const char* path;
  size_t interface, mask, metric;
  int metric_base;
};
constexpr std::array<RouteTable, 2> kRouteTables = {
    {{"/proc/thread-self/net/route", 0, 7, 6, 10}, {"/proc/thread-self/net/ipv6_route", 9, 1, 5, 16}}};

// The lowest metric of each interface's default routes.
std::map<std::string, uint64_t> default_routes() {
  std::map<std::string, uint64_t> metrics;
  for (const RouteTable& table : kRouteTables) {
    std::ifstream file(table.path);
    for (std::string line; std::getline(file, line);) {
      std::istringstream words(line);
      const std::vector<std::string> columns(std::istream_iterator<std::string>(words), {});
      if (columns.size() <= std::max(table.interface, table.mask) ||
          columns[table.mask].find_first_not_of('0') != std::string::npos) {
        continue;
      }
      const uint64_t metric = std::strtoull(columns[table.metric].c_str(), nullptr, table.metric_base);
      uint64_t& lowest = metrics.try_emplace(columns[table.interface], metric).first->second;
      lowest = std::min(lowest, metric);
    }
  }
  return metrics;
}

std::vector<InterfaceAddress> interface_addresses() {
  ifaddrs* found = nullptr;
  if (getifaddrs(&found) != 0) return {};
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> owner(found, freeifaddrs);
  constexpr unsigned kWorking = IFF_UP | IFF_RUNNING;
  std::vector<InterfaceAddress> addresses;
  for (const ifaddrs* entry = found; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || (entry->ifa_flags & kWorking) != kWorking) continue;
    const sa_family_t family = entry->ifa_addr->sa_family;
    if (family == AF_INET || family == AF_INET6)
      addresses.push_back({entry->ifa_name, to_endpoint(*entry->ifa_addr)});
  }
  return addresses;
}

}  // namespace

std::vector<Endpoint> local_addresses(const Endpoint& bound) {
  if (!is_wildcard(bound)) return {bound};
  std::vector<InterfaceAddress> addresses = interface_addresses();
  const std::map<std::string, uint64_t> routes = default_routes();
  std::ranges::stable_sort(addresses, {}, [&](const InterfaceAddress& address) {
    const auto route = routes.find(address.interface);
    const bool for_guests = std::ranges::any_of(
        kGuestBridges, [&](std::string_view name) { return address.interface.starts_with(name); });
    return std::tuple(is_link_local(address.endpoint), route != routes.end() ? route->second : UINT64_MAX,
                      for_guests, !is_ipv4(address.endpoint));
  });
  std::vector<Endpoint> endpoints;
  for (const auto& [interface, endpoint] : addresses) {
    if (is_ipv4(endpoint) || !is_ipv4(bound))
      endpoints.push_back({endpoint.address, bound.port, endpoint.scope});
  }
  if (!std::ranges::all_of(endpoints, is_loopback)) std::erase_if(endpoints, is_loopback);
  return endpoints;
}

AddressWatcher::AddressWatcher(std::function<void()> on_change)
    : netlink_(socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE)) {
  const sockaddr_nl news{.nl_family = AF_NETLINK,
                         .nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR | RTMGRP_IPV6_IFADDR |
                                      RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE};
  if (bind(netlink_.get(), reinterpret_cast<const sockaddr*>(&news), sizeof news) != 0) {
    logging::debug("changes of address cannot be followed: {}", errno_text());
    return;
  }
  thread_ = std::jthread([this, on_change = std::move(on_change)](const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { stop_.raise(); });
    while (true) {
      stop_.wait(kNever, netlink_.get());
      if (stop.stop_requested()) return;
      // What the messages say does not matter, so each is cut to a byte.
      for (char byte = 0; recv(netlink_.get(), &byte, 1, 0) > 0;) continue;
      on_change();
    }
  });
}

}  // namespace airpane::net
