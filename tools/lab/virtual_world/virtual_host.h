#pragma once

#include <array>

#include "common/wire/packet.h"
#include "common/wire/peer.h"
#include "tools/lab/emulator/link.h"

namespace airpane::lab {

// What coding or decoding costs in virtual time.
struct ProcessorCost {
  Duration per_mb{};
  Duration per_kilobyte{};
  Duration per_searched_mb{};  // on top of `per_mb`
};

struct HostOptions {
  ProcessorCost cost;
  Duration clock_offset{};
  double clock_drift = 0;  // 2e-4 is 200 ppm fast
  bool timed = false;      // keeps work_time()
};

// A machine in virtual time: it drives one Peer as the socket driver does, on a clock of its own.
// The sender's port travels as the links' flow number.
class VirtualHost {
 public:
  VirtualHost(const HostOptions& options, Link& inbound, Link& outbound, bool is_sender)
      : options_(options), inbound_(inbound), outbound_(outbound), is_sender_(is_sender) {}

  static net::Endpoint receiver_address();

  // Null: the program is not running, and what arrives is dropped.
  void run(wire::Peer* peer);
  void change_address() { ++port_; }
  void set_cost(const ProcessorCost& cost) { options_.cost = cost; }
  Instant local(Instant now) const;
  // The real CPU time that its coding or decoding has taken on this thread.
  Duration work_time() const { return work_time_; }

  void step(Instant now);
  Instant next_due(Instant now) const;

 private:
  void send_all(Instant now);

  HostOptions options_;
  Link& inbound_;
  Link& outbound_;
  bool is_sender_;
  wire::Peer* peer_ = nullptr;
  uint16_t port_ = 50000;
  std::optional<Instant> busy_until_;
  Duration work_time_{};
  std::array<uint8_t, wire::kMaxDatagramBytes> buffer_{};
};

}  // namespace airpane::lab
