#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace airpane::net {

inline constexpr uint16_t kDefaultPort = 7410;

// A UDP address. IPv4 is held as ::ffff:a.b.c.d; all zeros is the wildcard of both families.
struct Endpoint {
  std::array<uint8_t, 16> address{};
  uint16_t port = 0;
  uint32_t scope = 0;  // the interface of a link-local address

  bool operator==(const Endpoint&) const = default;
};

// The two ends of a datagram. A wildcard `local` lets routing choose.
struct Path {
  Endpoint remote;
  Endpoint local;

  bool operator==(const Path&) const = default;
};

// "192.0.2.1:7410" or "[fe80::1%eth0]:7410".
std::string to_string(const Endpoint& endpoint);

// Reads HOST, HOST:PORT, :PORT, IPV6 or [IPV6]:PORT, and looks names up. Never empty: throws
// UsageError if it is malformed, and Failure if the name is unknown.
std::vector<Endpoint> resolve(std::string_view text, uint16_t default_port = kDefaultPort);

bool is_ipv4(const Endpoint& endpoint);
bool is_wildcard(const Endpoint& endpoint);  // :: or 0.0.0.0
bool is_loopback(const Endpoint& endpoint);
bool is_link_local(const Endpoint& endpoint);

}  // namespace airpane::net
