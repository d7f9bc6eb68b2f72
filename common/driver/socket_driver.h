// Runs a Peer on a real socket and the real clock.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/net/event_loop.h"
#include "common/net/udp_socket.h"
#include "common/wire/packet.h"
#include "common/wire/peer.h"

namespace airpane::wire {

class SocketDriver {
 public:
  SocketDriver(net::EventLoop& loop, net::UdpSocket& socket, Peer& peer);

  // Until the peer is done. `should_stop` is asked in each turn, and makes the peer close.
  void run(const std::function<bool()>& should_stop);

 private:
  static constexpr size_t kBatch = 52;  // as many as one GSO send holds

  Instant turn();
  void receive();
  bool send_all();
  bool flush();

  net::EventLoop& loop_;
  net::UdpSocket& socket_;
  Peer& peer_;
  std::vector<std::array<uint8_t, kMaxDatagramBytes>> buffers_{kBatch};
  std::vector<ByteView> datagrams_;  // polled, and not yet taken by the socket
  std::vector<net::Path> paths_;
  size_t flushed_ = 0;
};

}  // namespace airpane::wire
