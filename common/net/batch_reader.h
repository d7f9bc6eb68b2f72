// The receiving half of UdpSocket: recvmmsg, and the splitting of what GRO coalesced.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "common/net/arrival_clock.h"
#include "common/net/socket_address.h"
#include "common/net/udp_socket.h"

namespace airpane::net {

class BatchReader {
 public:
  BatchReader(int socket, const Endpoint& local);

  std::span<const Datagram> receive();
  bool drained() const { return drained_; }

 private:
  static constexpr size_t kMessages = 16;
  // Any message may be a coalesced run. The pages that no run reaches are never touched, and the
  // odd size keeps the buffers' starts out of each other's cache sets.
  static constexpr size_t kBufferBytes = 65536 + 1344;

  struct Slot {
    SocketAddress sender;
    iovec buffer;
    alignas(cmsghdr) std::array<uint8_t, 192> control;
  };

  void prepare(size_t index);
  void read_clocks();
  void split(mmsghdr& message);

  int socket_;
  Endpoint local_;
  std::unique_ptr<uint8_t[]> buffers_;
  std::array<Slot, kMessages> slots_{};
  std::array<mmsghdr, kMessages> messages_{};
  std::vector<Datagram> datagrams_;
  ArrivalClock clock_;
  Instant now_;
  bool drained_ = true;
};

}  // namespace airpane::net
