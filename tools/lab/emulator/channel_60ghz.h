// An indoor IEEE 802.15.3c link that people walk through. docs/links.md says what is assumed.
//   received power -> mode and packet size -> ARQ -> capacity and residual loss
#pragma once

#include <cstdint>

#include "tools/lab/emulator/schedule.h"

namespace airpane::lab {

struct RadioChoice {
  int mode = -1;  // the MCS; -1 when none has a bit error rate under 1e-4
  int packet_bytes = 0;
  double bit_error_rate = 0;
  BitRate throughput;  // after overhead and retries
  double loss = 0;     // after ten retries
};

// The channel rate controller: the mode and packet size with the most throughput at this power.
RadioChoice choose_radio_mode(double power_dbm);

// Five minutes of the channel, which then repeat.
Schedule channel_60ghz(uint64_t seed);

}  // namespace airpane::lab
