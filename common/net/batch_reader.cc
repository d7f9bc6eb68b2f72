#include "common/net/batch_reader.h"

#include <netinet/udp.h>

#include <cstring>

namespace airpane::net {
namespace {

template <typename Value>
Value control_value(const cmsghdr* control) {
  Value value;
  std::memcpy(&value, CMSG_DATA(control), sizeof value);
  return value;
}

}  // namespace

BatchReader::BatchReader(int socket, const Endpoint& local)
    : socket_(socket), local_(local), buffers_(new uint8_t[kMessages * kBufferBytes]) {
  for (size_t i = 0; i < kMessages; ++i) prepare(i);
  read_clocks();
  clock_.drained();
}

std::span<const Datagram> BatchReader::receive() {
  datagrams_.clear();
  const auto count =
      static_cast<size_t>(std::max(0, recvmmsg(socket_, messages_.data(), kMessages, 0, nullptr)));
  if (count > 0) read_clocks();
  for (size_t i = 0; i < count; ++i) {
    split(messages_[i]);
    prepare(i);
  }
  drained_ = count < kMessages;
  if (drained_) clock_.drained();
  return datagrams_;
}

void BatchReader::prepare(size_t index) {
  Slot& slot = slots_[index];
  slot.buffer = {&buffers_[index * kBufferBytes], kBufferBytes};
  msghdr& header = messages_[index].msg_hdr;
  header.msg_name = &slot.sender;
  header.msg_namelen = sizeof slot.sender;
  header.msg_iov = &slot.buffer;
  header.msg_iovlen = 1;
  header.msg_control = slot.control.data();
  header.msg_controllen = slot.control.size();
}

// Being descheduled between the two readings would look like a step of the wall clock.
void BatchReader::read_clocks() {
  constexpr int kAttempts = 3;
  Duration wall{};
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const Instant before = Clock::now();
    wall = std::chrono::system_clock::now().time_since_epoch();
    now_ = Clock::now();
    if (now_ - before < 20us) break;
  }
  clock_.observe(now_, wall);
}

void BatchReader::split(mmsghdr& message) {
  msghdr& header = message.msg_hdr;
  Path path{to_endpoint(*static_cast<const sockaddr*>(header.msg_name)), local_};
  Instant arrival = now_;
  size_t segment = message.msg_len;
  for (cmsghdr* control = CMSG_FIRSTHDR(&header); control != nullptr;
       control = CMSG_NXTHDR(&header, control)) {
    const auto is = [&](int level, int type) {
      return control->cmsg_level == level && control->cmsg_type == type;
    };
    if (is(SOL_SOCKET, SCM_TIMESTAMPNS)) {
      const auto stamp = control_value<timespec>(control);
      arrival = clock_.arrival(std::chrono::seconds(stamp.tv_sec) + std::chrono::nanoseconds(stamp.tv_nsec));
    } else if (is(IPPROTO_UDP, UDP_GRO)) {
      segment = static_cast<size_t>(std::max(1, control_value<int>(control)));
    } else if (is(IPPROTO_IP, IP_PKTINFO)) {
      path.local = to_endpoint(control_value<in_pktinfo>(control).ipi_spec_dst, local_.port);
    } else if (is(IPPROTO_IPV6, IPV6_PKTINFO) && !is_ipv4(path.remote)) {
      const auto info = control_value<in6_pktinfo>(control);
      if (!IN6_IS_ADDR_MULTICAST(&info.ipi6_addr))
        path.local = to_endpoint(info.ipi6_addr, local_.port, info.ipi6_ifindex);
    }
  }
  ByteSpan rest(static_cast<uint8_t*>(header.msg_iov->iov_base), message.msg_len);
  do {
    const size_t size = std::min(segment, rest.size());
    datagrams_.push_back({rest.first(size), path, arrival});
    rest = rest.subspan(size);
  } while (!rest.empty());
}

}  // namespace airpane::net
