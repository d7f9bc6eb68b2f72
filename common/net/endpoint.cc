#include "common/net/endpoint.h"

#include <netdb.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <optional>

#include "common/base/errors.h"
#include "common/net/socket_address.h"

namespace airpane::net {
namespace {

struct HostAndPort {
  std::string_view host;
  std::optional<std::string_view> port;
};

UsageError malformed_address(std::string_view text) {
  return UsageError("'{}' is not an address: write HOST, HOST:PORT or [IPV6]:PORT", text);
}

HostAndPort split_address(std::string_view text) {
  if (text.empty()) throw malformed_address(text);
  if (text.starts_with('[')) {
    const size_t close = text.find(']');
    if (close == std::string_view::npos || close == 1) throw malformed_address(text);
    const std::string_view host = text.substr(1, close - 1);
    if (close + 1 == text.size()) return {host};
    if (text[close + 1] != ':') throw malformed_address(text);
    return {host, text.substr(close + 2)};
  }
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos || colon != text.rfind(':')) return {text};
  return {text.substr(0, colon), text.substr(colon + 1)};
}

uint16_t parse_port(std::string_view text) {
  uint16_t port = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
  if (error != std::errc{} || end != text.data() + text.size()) {
    throw UsageError("'{}' is not a port from 0 to 65535", text);
  }
  return port;
}

// No host name looks like these, so a mistyped address never goes to the name server.
bool looks_numeric(std::string_view host) {
  return host.find(':') != std::string_view::npos ||
         host.find_first_not_of("0123456789.") == std::string_view::npos;
}

std::vector<Endpoint> look_up(const std::string& host, uint16_t port) {
  const bool numeric = looks_numeric(host);
  // The C library would read "7410" as the address 0.0.28.242.
  const bool too_short = numeric && host.find(':') == std::string::npos && std::ranges::count(host, '.') != 3;
  const addrinfo hints{.ai_flags = numeric ? AI_NUMERICHOST : 0, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  const int error = too_short ? EAI_NONAME : getaddrinfo(host.c_str(), nullptr, &hints, &found);
  if (error != 0 && numeric) {
    if (host.find('%') == std::string::npos) throw malformed_address(host);
    throw UsageError("'{}' is not a link-local address with one of this machine's interfaces", host);
  }
  if (error != 0) throw Failure("cannot find the host '{}': {}", host, gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  std::vector<Endpoint> endpoints;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    Endpoint endpoint = to_endpoint(*entry->ai_addr);
    endpoint.port = port;
    if (std::ranges::find(endpoints, endpoint) == endpoints.end()) endpoints.push_back(endpoint);
  }
  return endpoints;
}

}  // namespace

std::string to_string(const Endpoint& endpoint) {
  const SocketAddress address = to_socket_address(endpoint);
  char host[NI_MAXHOST] = "";
  getnameinfo(&address.any, address.size(), host, sizeof host, nullptr, 0, NI_NUMERICHOST);
  if (is_ipv4(endpoint)) return fmt::format("{}:{}", host, endpoint.port);
  return fmt::format("[{}]:{}", host, endpoint.port);
}

std::vector<Endpoint> resolve(std::string_view text, uint16_t default_port) {
  const auto [host, port_text] = split_address(text);
  const uint16_t port = port_text ? parse_port(*port_text) : default_port;
  if (host.empty()) return {Endpoint{.port = port}};
  std::vector<Endpoint> endpoints = look_up(std::string(host), port);
  if (looks_numeric(host) && !is_ipv4(endpoints[0]) && is_link_local(endpoints[0]) &&
      endpoints[0].scope == 0) {
    throw UsageError("'{0}' is link-local, so it needs this machine's interface, as in {0}%wlan0", host);
  }
  return endpoints;
}

bool is_ipv4(const Endpoint& endpoint) {
  constexpr std::array<uint8_t, 12> kPrefix{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff};
  return std::equal(kPrefix.begin(), kPrefix.end(), endpoint.address.begin());
}

bool is_wildcard(const Endpoint& endpoint) {
  return endpoint.address == Endpoint{}.address || endpoint.address == to_endpoint(in_addr{}, 0).address;
}

bool is_loopback(const Endpoint& endpoint) {
  if (is_ipv4(endpoint)) return endpoint.address[12] == 127;
  return endpoint.address == to_endpoint(in6addr_loopback, 0, 0).address;
}

bool is_link_local(const Endpoint& endpoint) {
  if (is_ipv4(endpoint)) return endpoint.address[12] == 169 && endpoint.address[13] == 254;
  return endpoint.address[0] == 0xfe && (endpoint.address[1] & 0xc0) == 0x80;
}

}  // namespace airpane::net
