// The emulated link on real sockets. Like a NAT, it gives each client its own port towards the server.
//   clients <-> front socket <-> forward and backward Link <-> a socket for each client <-> server
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "common/net/event_loop.h"
#include "common/net/udp_socket.h"
#include "tools/lab/emulator/link.h"

namespace airpane::lab {

struct RelayRoute {
  net::Endpoint listen;
  net::Endpoint server;
};

class Relay {
 public:
  // `forward` is the direction towards the server. Its time starts with the first datagram.
  Relay(net::EventLoop& loop, const RelayRoute& route, LinkSettings forward, uint64_t seed);
  ~Relay();

  // Moves what is due, and returns the next deadline.
  Instant turn();

  const net::Endpoint& local() const { return front_.local(); }
  // Nothing before the first datagram.
  std::optional<Instant> start() const { return start_; }
  const Link& forward() const { return forward_; }
  const Link& backward() const { return backward_; }
  // Datagrams that this machine dropped, not the model: the relay was too slow, or had no route.
  uint64_t own_drops() const;

 private:
  struct Client {
    uint32_t flow;
    net::Path path;
    Instant last_heard;
    std::unique_ptr<net::UdpSocket> socket;
  };
  enum class Direction { kForward, kBackward };

  void read_clients();
  void read_server(Client& client);
  Client& client_for(const net::Datagram& datagram);
  void forget_quietest_client();
  bool deliver(std::span<const Arrival> arrivals, Direction direction);
  Instant link_time(Instant time) const { return Instant(time - start_.value_or(time)); }

  net::EventLoop& loop_;
  net::Endpoint server_;
  net::UdpSocket front_;
  Link forward_;
  Link backward_;
  std::optional<Instant> start_;
  std::vector<Client> clients_;  // when full, the one that has been silent longest gives way
  uint32_t next_flow_ = 0;
  std::vector<ByteView> batch_;
  uint64_t own_drops_ = 0;
};

}  // namespace airpane::lab
