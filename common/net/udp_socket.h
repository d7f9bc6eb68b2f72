// A non-blocking UDP socket for IPv4 and IPv6 that moves datagrams in batches. It never fragments,
// marks its traffic as video (AF41), and allocates nothing per datagram. One thread may send while
// another receives.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "common/base/bytes.h"
#include "common/base/file_descriptor.h"
#include "common/base/time.h"
#include "common/base/units.h"
#include "common/net/charge_estimate.h"
#include "common/net/endpoint.h"

namespace airpane::net {

struct Datagram {
  ByteSpan bytes;
  Path path;        // sending along it answers from the address that was called
  Instant arrival;  // in the kernel; datagrams that were coalesced share one
};

struct SocketOptions {
  DataSize buffers = DataSize::bytes(8 << 20);  // asked for, each way
  bool offload = true;                          // GSO and GRO, where the kernel has them
};

struct SendFailures {
  uint64_t count = 0;
  int last_error = 0;  // an errno value
};

class BatchReader;
class BatchWriter;

class UdpSocket {
 public:
  // Port 0 takes any free one. Throws Failure, with the cause and the remedy.
  explicit UdpSocket(const Endpoint& local = {}, const SocketOptions& options = {});
  ~UdpSocket();

  int descriptor() const { return socket_.get(); }
  const Endpoint& local() const { return local_; }

  // Returns how many are gone; fewer than all means that the rest must wait until it is writable.
  // One that the system refuses (no route, too large) is gone as if lost, and counted.
  // Datagrams of equal size, and one shorter after them, go to the kernel as one: several times cheaper.
  size_t send(const Path& path, std::span<const ByteView> datagrams);
  bool send(const Path& path, ByteView datagram) { return send(path, std::span(&datagram, 1)) == 1; }

  // One system call's worth, valid until the next call. Empty if nothing waits.
  std::span<const Datagram> receive();
  // Whether the last receive() took all that was waiting.
  bool drained() const;

  // As granted, in the kernel's accounting.
  DataSize receive_buffer() const { return receive_buffer_; }
  // How many full datagrams that holds, by what the kernel has been seen to charge. For the receiving thread.
  int datagram_room() const;
  // Datagrams, or coalesced runs of them, that the kernel dropped because that buffer was full.
  uint64_t receive_overflows() const;
  const SendFailures& send_failures() const;

 private:
  FileDescriptor socket_;
  Endpoint local_;
  DataSize receive_buffer_;
  ChargeEstimate charge_;
  unsigned receives_ = 0;
  std::unique_ptr<BatchReader> reader_;
  std::unique_ptr<BatchWriter> writer_;
};

}  // namespace airpane::net
