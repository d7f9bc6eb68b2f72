#include "common/net/socket_address.h"

#include <cstring>

namespace airpane::net {
namespace {

constexpr size_t kIpv4Offset = 12;

}  // namespace

Endpoint to_endpoint(const sockaddr& address) {
  SocketAddress copy{};
  if (address.sa_family == AF_INET) {
    std::memcpy(&copy.v4, &address, sizeof copy.v4);
    return to_endpoint(copy.v4.sin_addr, ntohs(copy.v4.sin_port));
  }
  std::memcpy(&copy.v6, &address, sizeof copy.v6);
  return to_endpoint(copy.v6.sin6_addr, ntohs(copy.v6.sin6_port), copy.v6.sin6_scope_id);
}

Endpoint to_endpoint(in_addr address, uint16_t port) {
  Endpoint endpoint{.port = port};
  endpoint.address[kIpv4Offset - 2] = endpoint.address[kIpv4Offset - 1] = 0xff;
  std::memcpy(&endpoint.address[kIpv4Offset], &address, sizeof address);
  return endpoint;
}

Endpoint to_endpoint(const in6_addr& address, uint16_t port, uint32_t interface) {
  Endpoint endpoint{.port = port, .scope = IN6_IS_ADDR_LINKLOCAL(&address) ? interface : 0};
  std::memcpy(endpoint.address.data(), &address, sizeof address);
  return endpoint;
}

SocketAddress to_socket_address(const Endpoint& endpoint) {
  SocketAddress address{};
  if (is_ipv4(endpoint)) {
    address.v4 = {.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
    std::memcpy(&address.v4.sin_addr, &endpoint.address[kIpv4Offset], sizeof(in_addr));
  } else {
    address.v6 = {
        .sin6_family = AF_INET6, .sin6_port = htons(endpoint.port), .sin6_scope_id = endpoint.scope};
    std::memcpy(&address.v6.sin6_addr, endpoint.address.data(), sizeof(in6_addr));
  }
  return address;
}

}  // namespace airpane::net
