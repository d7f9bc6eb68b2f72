#include "common/driver/socket_driver.h"

#include <algorithm>

namespace airpane::wire {
namespace {

// Bounds a turn, so that neither a flood nor a long queue keeps the other steps waiting.
constexpr int kBatchesPerTurn = 8;

}  // namespace

SocketDriver::SocketDriver(net::EventLoop& loop, net::UdpSocket& socket, Peer& peer)
    : loop_(loop), socket_(socket), peer_(peer) {}

void SocketDriver::run(const std::function<bool()>& should_stop) {
  loop_.watch(socket_.descriptor());
  bool stopping = false;
  loop_.run([&](Instant now) {
    if (!stopping && should_stop()) {
      stopping = true;
      peer_.stop(now);
    }
    return turn();
  });
}

Instant SocketDriver::turn() {
  receive();
  bool writable = send_all();
  if (peer_.work(Clock::now())) {
    peer_.finish_work(Clock::now());
    writable = writable && send_all();
  }
  if (peer_.done()) loop_.stop();
  const Instant now = Clock::now();
  if (writable) return peer_.poll_deadline(now);
  loop_.await_writable(socket_.descriptor());
  return std::max(peer_.poll_deadline(now), now + 1ms);
}

void SocketDriver::receive() {
  for (int batch = 0; batch < kBatchesPerTurn; ++batch) {
    for (const net::Datagram& datagram : socket_.receive()) {
      peer_.handle_datagram(datagram.arrival, datagram.path, datagram.bytes);
    }
    if (socket_.drained()) return;
  }
}

// False if the socket is full.
bool SocketDriver::send_all() {
  if (!flush()) return false;
  for (int batch = 0; batch < kBatchesPerTurn; ++batch) {
    const Instant now = Clock::now();
    while (datagrams_.size() < kBatch) {
      const ByteSpan buffer = buffers_[datagrams_.size()];
      const std::optional<Outgoing> outgoing = peer_.poll_datagram(now, buffer);
      if (!outgoing) return flush();
      datagrams_.emplace_back(buffer.first(outgoing->size));
      paths_.push_back(outgoing->path);
    }
    if (!flush()) return false;
  }
  return true;
}

bool SocketDriver::flush() {
  while (flushed_ < datagrams_.size()) {
    size_t run = 1;
    while (flushed_ + run < paths_.size() && paths_[flushed_ + run] == paths_[flushed_]) ++run;
    const net::SendFailures& failures = socket_.send_failures();
    const uint64_t failed_before = failures.count;
    const size_t gone = socket_.send(paths_[flushed_], std::span(datagrams_).subspan(flushed_, run));
    if (gone > 0)
      peer_.handle_send_result(paths_[flushed_],
                               failures.count - failed_before == gone ? failures.last_error : 0);
    flushed_ += gone;
    if (gone < run) return false;
  }
  datagrams_.clear();
  paths_.clear();
  flushed_ = 0;
  return true;
}

}  // namespace airpane::wire
