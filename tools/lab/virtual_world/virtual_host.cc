#include "tools/lab/virtual_world/virtual_host.h"

#include <algorithm>

#include "tools/lab/summary/cpu_time.h"

namespace airpane::lab {
namespace {

// Addresses from the range for documentation. Nothing is ever sent to them.
net::Endpoint virtual_endpoint(uint8_t host, uint16_t port) {
  return {.address = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 192, 0, 2, host}, .port = port};
}

}  // namespace

net::Endpoint VirtualHost::receiver_address() { return virtual_endpoint(2, net::kDefaultPort); }

void VirtualHost::run(wire::Peer* peer) {
  peer_ = peer;
  busy_until_.reset();
}

Instant VirtualHost::local(Instant now) const {
  return now + options_.clock_offset + scaled(now.time_since_epoch(), options_.clock_drift);
}

void VirtualHost::step(Instant now) {
  if (busy_until_) {
    if (now < *busy_until_) return;
    busy_until_.reset();
    peer_->finish_work(local(now));
    send_all(now);
  }
  for (Arrival& arrival : inbound_.receive(now)) {
    if (peer_ == nullptr || (is_sender_ && arrival.flow != port_)) continue;
    const net::Endpoint from =
        is_sender_ ? receiver_address() : virtual_endpoint(1, static_cast<uint16_t>(arrival.flow));
    peer_->handle_datagram(local(arrival.time), {.remote = from}, arrival.bytes);
  }
  if (peer_ == nullptr) return;
  send_all(now);
  const Duration began = options_.timed ? thread_cpu_time() : Duration{};
  if (const std::optional<wire::Work> work = peer_->work(local(now))) {
    if (options_.timed) work_time_ += thread_cpu_time() - began;
    const ProcessorCost& cost = options_.cost;
    busy_until_ = now + cost.per_mb * work->mbs + cost.per_searched_mb * work->searched_mbs +
                  cost.per_kilobyte * work->size.in_bytes() / 1000;
  }
}

void VirtualHost::send_all(Instant now) {
  while (const std::optional<wire::Outgoing> outgoing = peer_->poll_datagram(local(now), buffer_)) {
    outbound_.send(now, ByteView(buffer_).first(outgoing->size),
                   is_sender_ ? port_ : outgoing->path.remote.port);
  }
}

Instant VirtualHost::next_due(Instant now) const {
  if (busy_until_) return *busy_until_;
  const Instant deadline = peer_ == nullptr ? kNever : peer_->poll_deadline(local(now));
  if (deadline == kNever) return inbound_.next_deadline();
  Duration wait = std::max(deadline, local(now)) - local(now);
  // Rounding must not wake it early.
  if (wait > 0s && options_.clock_drift != 0) wait = scaled(wait, 1 / (1 + options_.clock_drift)) + 1ns;
  return std::min(now + wait, inbound_.next_deadline());
}

}  // namespace airpane::lab
