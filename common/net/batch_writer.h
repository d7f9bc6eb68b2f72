// The sending half of UdpSocket: sendmmsg, where each message is one datagram or a run for GSO.
#pragma once

#include <array>

#include "common/net/socket_address.h"
#include "common/net/udp_socket.h"

namespace airpane::net {

class BatchWriter {
 public:
  BatchWriter(int socket, bool segments) : socket_(socket), segments_(segments) {}

  size_t send(const Path& path, std::span<const ByteView> datagrams);
  const SendFailures& failures() const { return failures_; }

 private:
  static constexpr size_t kMessages = 64;
  static constexpr size_t kPieces = 256;

  struct Control {
    alignas(
        cmsghdr) std::array<uint8_t, CMSG_SPACE(sizeof(in6_pktinfo)) + CMSG_SPACE(sizeof(uint16_t))> bytes;
  };

  // One system call. Returns how many datagrams went; if none did, errno says why.
  size_t send_some(const Path& path, std::span<const ByteView> datagrams, bool in_runs);

  int socket_;
  bool segments_;
  SendFailures failures_;
  std::array<mmsghdr, kMessages> messages_{};
  std::array<Control, kMessages> controls_{};
  std::array<iovec, kPieces> pieces_{};
};

}  // namespace airpane::net
