#include "common/net/udp_socket.h"

#include <linux/sock_diag.h>
#include <netinet/udp.h>

#include "common/base/errors.h"
#include "common/net/batch_reader.h"
#include "common/net/batch_writer.h"
#include "common/net/socket_address.h"

namespace airpane::net {
namespace {

// Wi-Fi sends this class in its video queue.
constexpr int kTrafficClassAf41 = 0x88;
// Linux derives priority 2 from that class, and Broadcom's Wi-Fi driver reads a priority as 802.1D does, in
// which 2 is background and this is video.
constexpr int kVideoPriority = 4;
// A sample costs a system call. The number is odd, as turns with and without datagrams may alternate.
constexpr unsigned kReceivesPerChargeSample = 15;

bool set_option(int socket, int level, int name, int value) {
  return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

FileDescriptor open_socket(const Endpoint& local) {
  return FileDescriptor(
      socket(is_ipv4(local) ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

// IPv4 traffic obeys the IPv4 options on a dual-stack socket too.
void set_ip_options(int socket, bool dual_stack) {
  set_option(socket, IPPROTO_IP, IP_PKTINFO, 1);
  set_option(socket, IPPROTO_IP, IP_TOS, kTrafficClassAf41);
  set_option(socket, SOL_SOCKET, SO_PRIORITY, kVideoPriority);  // after IP_TOS, which overwrites it
  set_option(socket, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
  if (!dual_stack) return;
  set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  set_option(socket, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
  set_option(socket, IPPROTO_IPV6, IPV6_TCLASS, kTrafficClassAf41);
  set_option(socket, IPPROTO_IPV6, IPV6_MTU_DISCOVER, IPV6_PMTUDISC_PROBE);
  set_option(socket, IPPROTO_IPV6, IPV6_DONTFRAG, 1);
}

// The kernel doubles the value, after capping it at net.core.rmem_max or wmem_max.
void ask_for_buffers(int socket, DataSize size) {
  const int half = static_cast<int>(size.in_bytes() / 2);
  set_option(socket, SOL_SOCKET, SO_RCVBUF, half);
  set_option(socket, SOL_SOCKET, SO_SNDBUF, half);
}

std::string listen_error_text(int error) {
  switch (error) {
    case EADDRINUSE:
      return "the port is in use; stop the program that has it, or choose another";
    case EADDRNOTAVAIL:
      return "this machine has no such address; choose one that it has, or give only :PORT";
    case EACCES:
      return "permission denied; choose a port above 1023";
    case EAFNOSUPPORT:
      return "IPv6 is turned off on this machine; choose an IPv4 address";
    default:
      return errno_text(error);
  }
}

std::array<uint32_t, SK_MEMINFO_VARS> memory_info(int socket) {
  std::array<uint32_t, SK_MEMINFO_VARS> info{};
  socklen_t size = sizeof info;
  getsockopt(socket, SOL_SOCKET, SO_MEMINFO, info.data(), &size);
  return info;
}

}  // namespace

UdpSocket::UdpSocket(const Endpoint& local, const SocketOptions& options)
    : socket_(open_socket(local)), local_(local) {
  if (!socket_ && errno == EAFNOSUPPORT && is_wildcard(local)) {
    local_ = to_endpoint(in_addr{}, local.port);
    socket_ = open_socket(local_);
  }
  const auto failure = [&](int error) {
    return Failure("cannot listen on {}: {}", to_string(local), listen_error_text(error));
  };
  if (!socket_) throw failure(errno);
  set_ip_options(descriptor(), !is_ipv4(local_));
  ask_for_buffers(descriptor(), options.buffers);
  receive_buffer_ = DataSize::bytes(memory_info(descriptor())[SK_MEMINFO_RCVBUF]);
  set_option(descriptor(), SOL_SOCKET, SO_TIMESTAMPNS, 1);
  if (options.offload) set_option(descriptor(), IPPROTO_UDP, UDP_GRO, 1);
  // A kernel that knows no GSO would ignore the request on a send, and make one huge datagram.
  const bool segments = options.offload && set_option(descriptor(), IPPROTO_UDP, UDP_SEGMENT, 0);

  SocketAddress address = to_socket_address(local_);
  socklen_t size = address.size();
  if (bind(descriptor(), &address.any, size) != 0 || getsockname(descriptor(), &address.any, &size) != 0) {
    throw failure(errno);
  }
  local_ = to_endpoint(address.any);
  reader_ = std::make_unique<BatchReader>(descriptor(), local_);
  writer_ = std::make_unique<BatchWriter>(descriptor(), segments);
}

UdpSocket::~UdpSocket() = default;

size_t UdpSocket::send(const Path& path, std::span<const ByteView> datagrams) {
  return writer_->send(path, datagrams);
}

std::span<const Datagram> UdpSocket::receive() {
  // The kernel settles a socket's account only once it is empty, so a sample runs from empty to empty.
  if (!drained() || receives_++ % kReceivesPerChargeSample != 0) return reader_->receive();
  const DataSize held = DataSize::bytes(memory_info(descriptor())[SK_MEMINFO_RMEM_ALLOC]);
  const std::span<const Datagram> datagrams = reader_->receive();
  if (drained()) charge_.add_sample(held, datagrams.size());
  return datagrams;
}

bool UdpSocket::drained() const { return reader_->drained(); }

int UdpSocket::datagram_room() const {
  return static_cast<int>(receive_buffer_.in_bytes() / charge_.per_datagram().in_bytes());
}

uint64_t UdpSocket::receive_overflows() const { return memory_info(descriptor())[SK_MEMINFO_DROPS]; }

const SendFailures& UdpSocket::send_failures() const { return writer_->failures(); }

}  // namespace airpane::net
