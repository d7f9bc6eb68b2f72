#include "common/net/batch_writer.h"

#include <netinet/udp.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace airpane::net {
namespace {

// GSO takes equal segments, of which only the last may be shorter.
size_t run_length(std::span<const ByteView> datagrams) {
  constexpr size_t kMostSegments = 64;
  constexpr size_t kMostBytes = 65507;
  const size_t segment = datagrams[0].size();
  if (segment == 0) return 1;
  const size_t limit = std::min({datagrams.size(), kMostSegments, kMostBytes / segment});
  size_t count = 1;
  while (count < limit && datagrams[count].size() == segment) ++count;
  if (count < limit && !datagrams[count].empty() && datagrams[count].size() < segment) ++count;
  return count;
}

template <typename Value>
void append_control(msghdr& header, int level, int type, const Value& value) {
  auto* control =
      reinterpret_cast<cmsghdr*>(static_cast<uint8_t*>(header.msg_control) + header.msg_controllen);
  control->cmsg_level = level;
  control->cmsg_type = type;
  control->cmsg_len = CMSG_LEN(sizeof value);
  std::memcpy(CMSG_DATA(control), &value, sizeof value);
  header.msg_controllen += CMSG_SPACE(sizeof value);
}

void append_source(msghdr& header, const SocketAddress& source) {
  if (source.any.sa_family == AF_INET) {
    append_control(header, IPPROTO_IP, IP_PKTINFO, in_pktinfo{.ipi_spec_dst = source.v4.sin_addr});
  } else {
    append_control(header, IPPROTO_IPV6, IPV6_PKTINFO,
                   in6_pktinfo{source.v6.sin6_addr, source.v6.sin6_scope_id});
  }
}

}  // namespace

size_t BatchWriter::send(const Path& path, std::span<const ByteView> datagrams) {
  std::span<const ByteView> rest = datagrams;
  while (!rest.empty()) {
    size_t gone = send_some(path, rest, segments_);
    if (gone == 0 && (errno == EIO || errno == EINVAL) && segments_ && run_length(rest) > 1) {
      // A driver without GSO fails like this, but so does a bad address. Sending singly tells which.
      gone = send_some(path, rest, false);
      segments_ = gone == 0;
    }
    if (gone == 0) {
      if (errno == EAGAIN) break;
      failures_ = {failures_.count + 1, errno};
      gone = 1;
    }
    rest = rest.subspan(gone);
  }
  return datagrams.size() - rest.size();
}

size_t BatchWriter::send_some(const Path& path, std::span<const ByteView> datagrams, bool in_runs) {
  SocketAddress destination = to_socket_address(path.remote);
  const SocketAddress source = to_socket_address(path.local);
  const bool has_source = !is_wildcard(path.local);
  datagrams = datagrams.first(std::min(datagrams.size(), kPieces));
  unsigned count = 0;
  for (size_t next = 0; next < datagrams.size() && count < kMessages; ++count) {
    const size_t run = in_runs ? run_length(datagrams.subspan(next)) : 1;
    msghdr& header = messages_[count].msg_hdr;
    header.msg_name = &destination;
    header.msg_namelen = destination.size();
    header.msg_iov = &pieces_[next];
    header.msg_iovlen = run;
    header.msg_control = controls_[count].bytes.data();
    header.msg_controllen = 0;
    if (has_source) append_source(header, source);
    if (run > 1)
      append_control(header, IPPROTO_UDP, UDP_SEGMENT, static_cast<uint16_t>(datagrams[next].size()));
    for (const size_t end = next + run; next < end; ++next) {
      pieces_[next] = {const_cast<uint8_t*>(datagrams[next].data()), datagrams[next].size()};
    }
  }
  const int sent = sendmmsg(socket_, messages_.data(), count, 0);
  size_t gone = 0;
  for (int i = 0; i < sent; ++i) gone += messages_[static_cast<size_t>(i)].msg_hdr.msg_iovlen;
  return gone;
}

}  // namespace airpane::net
