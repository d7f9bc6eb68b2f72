// Capacity traces: whatever is accepted must be a schedule that a link can run on.
#include <cmath>

#include "common/base/errors.h"
#include "fuzz/target.h"
#include "tools/lab/emulator/link.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::fuzz {
namespace {

using namespace lab;

void check_schedule(const Schedule& schedule) {
  require(schedule.period() > 0s, "a trace repeats");
  require(schedule.nominal() > BitRate() && std::isfinite(schedule.nominal().in_bps()),
          "it carries something");
  for (Duration time{}; time < schedule.period(); time = schedule.at(time).end) {
    require(schedule.at(time).end > time && schedule.at(time).rate >= BitRate(),
            "each step has a length and a rate");
  }
  Link link({.capacity = schedule});
  link.send({}, Bytes(1000));
  const size_t arrived = link.receive(Instant(20ms)).size();
  require(arrived == 1 || link.queued() > DataSize(), "a datagram arrives, or waits");
}

}  // namespace

std::vector<Bytes> seeds() {
  using namespace std::string_view_literals;
  std::vector<Bytes> all;
  for (
      const std::string_view text :
      {"0\n1\n1\n7\n"sv,
       "# date time\trx_kBps\n----\n2026-05-04 10:00:00.5+02:00\t1\n5/4/26 10:00:01 PM\t2\n"sv,
       R"({"intervals":[{"sum":{"start":0,"end":1,"bits_per_second":8,"sender":true}}],"server_output_text":""})"sv,
       "Server listening on TCP port 1\n[ 1] local a port 1 connected with b\n[ 1] 0-1 sec 1 Bytes 8 bits/sec\n"sv,
       "20260504100000,a,1,b,2,3,0.0-1.0,1,8\n"sv, "0.0\t60.2\n1.02\t37.6\n"sv,
       "# walk\r\n\"time (ms)\";kbit/s;note\r\n0;1.200,5;a\r\n500;0\r\n"sv,
       "\xff\xfe"
       "0\0,\0"
       "5\0\n\0"sv,
       "[  6][RX-S]   0.00-1.01   sec  4.55 MBytes  37.6 Mbits/sec\n[SUM] 1-2 sec 1 KBytes 2 KBytes/sec\n"sv}) {
    all.emplace_back(text.begin(), text.end());
  }
  return all;
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try {
    airpane::fuzz::check_schedule(airpane::lab::parse_trace(std::string(data, data + size)).schedule);
  } catch (const airpane::Failure&) {
    return 0;
  }
  return 0;
}
