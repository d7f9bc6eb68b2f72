// One direction of an emulated link. It has no socket and no clock, and repeats exactly from a seed.
//   send -> MTU -> drop-tail queue -> bottleneck -> loss -> aggregation, delay, jitter -> receive
//        cross traffic ---^
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "common/base/bytes.h"
#include "tools/lab/emulator/impairments.h"
#include "tools/lab/emulator/link_settings.h"
#include "tools/lab/emulator/tcp_flow.h"

namespace airpane::lab {

struct Arrival {
  Bytes bytes;
  Instant time;
  uint32_t flow = 0;  // as given to send()
};

// In datagrams given to send(), but for the sizes.
struct LinkCounters {
  uint64_t sent = 0;
  uint64_t delivered = 0;   // duplicates included
  uint64_t lost = 0;        // by chance or in an outage
  uint64_t overflowed = 0;  // the queue was full
  uint64_t oversized = 0;
  uint64_t reordered = 0;
  uint64_t duplicated = 0;
  DataSize delivered_size;  // without headers
  DataSize tcp_size;        // what the TCP flow got through, with headers
  DataSize cross_size;      // likewise, the constant cross traffic
};

class Link {
 public:
  // The schedule and the outages count from `start`.
  explicit Link(LinkSettings settings, uint64_t seed = 1, Instant start = {});

  // A `now` before that of an earlier call counts as that one.
  void send(Instant now, ByteView datagram, uint32_t flow = 0);
  // All that has arrived by `now`, in order. It is yours to change, until the next receive().
  std::span<Arrival> receive(Instant now);
  // Nothing arrives before this, though nothing need arrive at it. kNever when the link is empty.
  Instant next_deadline() const;

  const LinkSettings& settings() const { return settings_; }
  // What is queued meets the new settings; what is past the bottleneck keeps its arrival time.
  void change(Instant now, LinkSettings settings);

  // Zero in an outage. Cross traffic is not taken off.
  BitRate capacity(Instant time) const;
  // The next two are as of the last call that gave a time.
  DataSize queued() const { return queued_; }
  const LinkCounters& counters() const { return counters_; }

 private:
  enum class Kind : uint8_t { kDatagram, kCross, kTcp, kDroppedTcp };
  struct Packet {
    Kind kind;
    DataSize size;
    uint32_t flow = 0;
    Bytes bytes;
  };

  void advance(Instant now);
  Instant next_event() const;
  Instant head_departure() const;
  void pass_time(Instant until);
  void look_up_capacity();
  bool has_bottleneck() const { return settings_.capacity.nominal() != kUnlimited; }
  bool in_outage(Instant time) const;

  void add_cross_traffic();
  bool has_room() const;
  void enqueue(Packet packet);
  void depart(Packet packet);
  void launch(Arrival arrival);
  Bytes copy_of(ByteView bytes);

  LinkSettings settings_;
  Impairments impairments_;
  Instant start_;
  Instant now_;
  Schedule::Current step_;
  Instant step_ends_ = kNever;

  std::deque<Packet> queue_;  // when full, the newcomer is dropped
  DataSize queue_limit_;
  DataSize queued_;
  size_t queued_datagrams_ = 0;
  Instant head_leaves_ = kNever;
  double credit_bits_ = 0;  // what the bottleneck may pass now

  Instant next_cross_ = kNever;
  TcpFlow tcp_;

  std::deque<Arrival> in_flight_;  // by time; when too much is, newcomers count as overflowed
  DataSize in_flight_size_;
  std::vector<Arrival> arrived_;
  std::vector<Bytes> spare_buffers_;
  LinkCounters counters_;
};

}  // namespace airpane::lab
