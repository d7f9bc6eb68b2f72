#include "tools/lab/emulator/link.h"

#include <algorithm>
#include <cmath>

namespace airpane::lab {
namespace {

constexpr DataSize kCrossPacket = DataSize::bytes(1500);
constexpr DataSize kSmallestQueue = kCrossPacket * 4;
// Bounds the emulator's memory, where a flood meets a long delay: it is 4 s at 1 Gbit/s.
constexpr DataSize kMostHeld = DataSize::bytes(512 << 20);
constexpr Duration kShortestTcpRoundTrip = 1ms;

}  // namespace

Link::Link(LinkSettings settings, uint64_t seed, Instant start)
    : impairments_(seed), start_(start), now_(start) {
  change(start, std::move(settings));
}

void Link::change(Instant now, LinkSettings settings) {
  advance(now);
  settings_ = std::move(settings);
  const BitRate nominal = settings_.capacity.nominal();
  const DataSize by_time =
      has_bottleneck() ? std::max(nominal * settings_.queue_time, kSmallestQueue) : kMostHeld;
  queue_limit_ = has_bottleneck() ? std::min(settings_.queue_size.value_or(by_time), kMostHeld) : kMostHeld;
  next_cross_ = has_bottleneck() && settings_.cross_traffic > BitRate() ? now_ : kNever;
  look_up_capacity();
  add_cross_traffic();
}

void Link::send(Instant now, ByteView datagram, uint32_t flow) {
  advance(now);
  ++counters_.sent;
  const size_t bytes = datagram.size() + settings_.header_bytes;
  if (bytes > settings_.mtu) {
    ++counters_.oversized;
  } else if (!has_room() || in_flight_size_ > kMostHeld) {
    ++counters_.overflowed;
  } else {
    ++queued_datagrams_;
    enqueue({Kind::kDatagram, DataSize::bytes(bytes), flow, copy_of(datagram)});
    advance(now);
  }
}

std::span<Arrival> Link::receive(Instant now) {
  advance(now);
  for (Arrival& arrival : arrived_) spare_buffers_.push_back(std::move(arrival.bytes));
  arrived_.clear();
  for (; !in_flight_.empty() && in_flight_.front().time <= now; in_flight_.pop_front()) {
    const DataSize size = DataSize::bytes(in_flight_.front().bytes.size());
    in_flight_size_ -= size;
    counters_.delivered_size += size;
    ++counters_.delivered;
    arrived_.push_back(std::move(in_flight_.front()));
  }
  return arrived_;
}

Instant Link::next_deadline() const {
  const Instant landing = in_flight_.empty() ? kNever : in_flight_.front().time;
  const Instant event = queued_datagrams_ > 0 ? std::min(head_leaves_, step_ends_) : kNever;
  return event == kNever ? landing : std::min(landing, event + settings_.delay);
}

BitRate Link::capacity(Instant time) const {
  return in_outage(time) ? BitRate() : settings_.capacity.at(time - start_).rate;
}

void Link::advance(Instant now) {
  now = std::max(now, now_);
  for (Instant event = next_event(); event <= now; event = next_event()) {
    const bool departs = event == head_leaves_;
    pass_time(event);
    if (departs) {
      Packet packet = std::move(queue_.front());
      queue_.pop_front();
      queued_ -= packet.size;
      credit_bits_ = std::max(0.0, credit_bits_ - static_cast<double>(packet.size.in_bits()));
      head_leaves_ = head_departure();
      depart(std::move(packet));
    }
    add_cross_traffic();
  }
  pass_time(now);
}

// An idle link with a full bucket has no need to walk through its schedule.
Instant Link::next_event() const {
  const bool idle = queue_.empty() && credit_bits_ >= static_cast<double>(settings_.burst.in_bits());
  return std::min({head_leaves_, idle ? kNever : step_ends_, next_cross_, tcp_.next_report()});
}

// If the present rate holds.
Instant Link::head_departure() const {
  if (queue_.empty()) return kNever;
  const double missing_bits = static_cast<double>(queue_.front().size.in_bits()) - credit_bits_;
  if (missing_bits <= 0) return now_;
  constexpr double kLongestWaitNs = 1e18;
  const double wait_ns = std::ceil(missing_bits / step_.rate.in_bps() * 1e9);
  return wait_ns < kLongestWaitNs ? now_ + std::chrono::nanoseconds(static_cast<int64_t>(wait_ns)) : kNever;
}

void Link::pass_time(Instant until) {
  if (until == now_) return;
  credit_bits_ += step_.rate.in_bps() * to_seconds(until - now_);
  if (queue_.empty()) credit_bits_ = std::min(credit_bits_, static_cast<double>(settings_.burst.in_bits()));
  now_ = until;
  if (now_ >= step_ends_) look_up_capacity();
}

void Link::look_up_capacity() {
  step_ = settings_.capacity.at(now_ - start_);
  step_ends_ = step_.end == Duration::max() ? kNever : start_ + step_.end;
  head_leaves_ = head_departure();
}

bool Link::in_outage(Instant time) const {
  return std::ranges::any_of(settings_.outages, [since = time - start_](const Outage& outage) {
    return since >= outage.start && since - outage.start < outage.length;
  });
}

void Link::add_cross_traffic() {
  if (next_cross_ <= now_) {
    if (has_room()) enqueue({Kind::kCross, kCrossPacket});
    // Even gaps would lock phase with a paced sender, and one of the two would take all the drops.
    next_cross_ +=
        std::max<Duration>(1ns, scaled(kCrossPacket / settings_.cross_traffic, 0.5 + impairments_.uniform()));
  }
  tcp_.handle_reports(now_);
  while (settings_.tcp_flow && has_bottleneck() && tcp_.take_segment()) {
    // TCP learns of a drop when the segments after it are through, so a drop keeps its place in the queue.
    enqueue(has_room() ? Packet{Kind::kTcp, kCrossPacket} : Packet{Kind::kDroppedTcp});
  }
}

// Whatever the newcomer's size, or a flow of small packets would crowd the others out.
bool Link::has_room() const { return queue_.empty() || queued_ < queue_limit_; }

void Link::enqueue(Packet packet) {
  queued_ += packet.size;
  queue_.push_back(std::move(packet));
  if (queue_.size() == 1) head_leaves_ = head_departure();
}

void Link::depart(Packet packet) {
  const bool lost = packet.kind == Kind::kDroppedTcp || impairments_.loses(settings_, packet.size) ||
                    impairments_.happens(step_.loss) || in_outage(now_);
  if (packet.kind == Kind::kCross) {
    if (!lost) counters_.cross_size += packet.size;
    return;
  }
  if (packet.kind != Kind::kDatagram) {
    if (!lost) counters_.tcp_size += packet.size;
    tcp_.report(impairments_.arrival(settings_, now_) + std::max(settings_.delay, kShortestTcpRoundTrip),
                lost);
    return;
  }
  --queued_datagrams_;
  if (lost) {
    ++counters_.lost;
    spare_buffers_.push_back(std::move(packet.bytes));
    return;
  }
  Arrival arrival{std::move(packet.bytes), impairments_.arrival(settings_, now_), packet.flow};
  if (impairments_.happens(settings_.duplication)) {
    ++counters_.duplicated;
    launch({copy_of(arrival.bytes), arrival.time, arrival.flow});
  }
  if (impairments_.happens(settings_.reordering)) {
    ++counters_.reordered;
    arrival.time += settings_.reorder_delay;
  }
  launch(std::move(arrival));
}

void Link::launch(Arrival arrival) {
  in_flight_size_ += DataSize::bytes(arrival.bytes.size());
  if (in_flight_.empty() || in_flight_.back().time <= arrival.time) {
    in_flight_.push_back(std::move(arrival));
  } else {
    const auto place = std::ranges::upper_bound(in_flight_, arrival.time, {}, &Arrival::time);
    in_flight_.insert(place, std::move(arrival));
  }
}

Bytes Link::copy_of(ByteView bytes) {
  Bytes buffer;
  if (!spare_buffers_.empty()) {
    buffer = std::move(spare_buffers_.back());
    spare_buffers_.pop_back();
  }
  buffer.assign(bytes.begin(), bytes.end());
  return buffer;
}

}  // namespace airpane::lab
