#pragma once

#include <algorithm>

#include "common/base/units.h"

namespace airpane::net {

// How much of a socket's receive buffer one waiting datagram takes. The kernel charges all the memory that
// the network's driver set aside for it, which for some Wi-Fi drivers is a whole page.
class ChargeEstimate {
 public:
  DataSize per_datagram() const { return DataSize::bytes(bytes_); }

  // The socket was charged `held` for `datagrams` or fewer. So a sample errs low: the estimate rises at once,
  // and falls slowly.
  void add_sample(DataSize held, size_t datagrams) {
    if (datagrams == 0 || held.in_bytes() == 0) return;
    const int64_t sample = held.in_bytes() / static_cast<int64_t>(datagrams);
    bytes_ = std::clamp(std::max(sample, bytes_ - bytes_ / kFallDivisor), kUsualBytes, kMostBytes);
  }

 private:
  // A full datagram's on loopback and most Ethernet cards. Coalesced ones cost less, but need not recur.
  static constexpr int64_t kUsualBytes = 2400;
  // Two pages and the kernel's record. A stranger's huge datagram must not shrink the sender's bursts
  // further.
  static constexpr int64_t kMostBytes = 8704;
  // Halves it in about 180 samples.
  static constexpr int64_t kFallDivisor = 256;

  int64_t bytes_ = kUsualBytes;
};

}  // namespace airpane::net
