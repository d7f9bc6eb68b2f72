// Endpoints in the kernel's form.
#pragma once

#include <netinet/in.h>
#include <sys/socket.h>

#include "common/net/endpoint.h"

namespace airpane::net {

union SocketAddress {
  sockaddr_in6 v6;
  sockaddr_in v4;
  sockaddr any;

  socklen_t size() const { return any.sa_family == AF_INET ? sizeof v4 : sizeof v6; }
};

// `address` must be of AF_INET or AF_INET6.
Endpoint to_endpoint(const sockaddr& address);
Endpoint to_endpoint(in_addr address, uint16_t port);
Endpoint to_endpoint(const in6_addr& address, uint16_t port, uint32_t interface);

// IPv4 takes the AF_INET form, which dual-stack UDP sockets accept too.
SocketAddress to_socket_address(const Endpoint& endpoint);

}  // namespace airpane::net
