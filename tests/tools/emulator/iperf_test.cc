// The lines are those of iperf 3.12 and 2.1.8, shortened.
#include <gmock/gmock.h>

#include "tests/tools/emulator/trace_steps.h"

namespace airpane::lab {
namespace {

using testing::HasSubstr;

std::string interval(const char* stream, const char* span, int mbit, const char* more = "") {
  return fmt::format("[{:>3}] {} sec  1.00 MBytes  {} Mbits/sec  {}\n", stream, span, mbit, more);
}

std::string two_seconds(int first, int second, const char* more = "") {
  return interval("5", "0.00-1.00", first, more) + interval("5", "1.00-2.00", second, more);
}

std::string json_report(const char* start, int first, int second, const char* more, const char* after = "") {
  return fmt::format(R"({{"start": {{{}}}, "intervals": [
    {{"sum": {{"start": 0, "end": 1, "bits_per_second": {}e6{}}}}},
    {{"sum": {{"start": 1, "end": 2, "bits_per_second": {}e6{}}}}}]{}}})",
                     start, first, more, second, more, after);
}

constexpr const char* kJitter = "0.2 ms  0/31 (0%)";
constexpr const char* k80Then40 = "0:80 1:40 /2";

TEST(IperfTrace, TotalsAreToldByTheirTimes) {
  EXPECT_EQ(steps_of(two_seconds(80, 40) + interval("5", " 0.0- 2.0", 60)), k80Then40);
  EXPECT_EQ(steps_of(two_seconds(80, 40) + interval("5", "0.0000-1.9971", 60) + two_seconds(7, 8)),
            "0:80 1:40 2:7 3:8 /4");
  EXPECT_THAT(steps_of(interval("5", "0.00-2.00", 60, "receiver")), HasSubstr("only totals"));
  EXPECT_THAT(steps_of(two_seconds(80, 40) + interval("5", "4.00-5.00", 60)),
              HasSubstr("line 3: the 2 s before"));
}

TEST(IperfTrace, TheReceivingSideIsPreferred) {
  EXPECT_EQ(steps_of(two_seconds(90, 50) + "\nServer output:\n" + two_seconds(80, 40)), k80Then40);
  EXPECT_EQ(steps_of("Connecting to host h\nReverse mode, remote host h is sending\n" + two_seconds(80, 40) +
                     "Server output:\nAccepted connection from g\n" + two_seconds(90, 50, "0 1.1 MBytes")),
            k80Then40);
  EXPECT_EQ(steps_of("Server listening on TCP port 5001\n[  5] local h port 5001 connected with g port 9\n"
                     "Client connecting to g, TCP port 5002\n[ *2] local h port 8 connected with g port 5002 "
                     "(reverse)\n" +
                     two_seconds(80, 40) + interval("*2", "0.0-2.0", 1) + interval("SUM", "0.0-1.0", 81)),
            k80Then40);
}

TEST(IperfTrace, ParallelStreamsAreSummedOnce) {
  const std::string streams =
      two_seconds(70, 30) + interval("6", "0.0-1.0", 10) + interval("6", "1.0-2.0", 10);
  EXPECT_EQ(steps_of(streams), k80Then40);
  EXPECT_EQ(steps_of(streams + interval("SUM", "0.0-1.0", 80) + interval("SUM", "0.0-2.0", 60)), k80Then40);
}

TEST(IperfTrace, AUdpSendersLogIsRefused) {
  for (const std::string& log :
       {two_seconds(90, 90, "31"), "Client connecting to h, UDP port 5001\n" + two_seconds(90, 90),
        two_seconds(90, 90) + "[  5] Sent 9 datagrams\n[  5] Server Report:\n" +
            interval("5", "0.0-2.0", 60, kJitter),
        json_report(R"("connecting_to": {}, "test_start": {"protocol": "UDP"})", 90, 90, ""),
        json_report("", 90, 90, R"(, "packets": 31, "sender": true)")}) {
    EXPECT_THAT(steps_of(log), HasSubstr("only the rate that was offered")) << log;
  }
  EXPECT_EQ(steps_of("Connecting to host h\nReverse mode\n[ ID] Lost/Total Datagrams\n" +
                     two_seconds(80, 40, kJitter)),
            k80Then40);
  EXPECT_EQ(steps_of(two_seconds(90, 90, "31") + "Server output:\n" + two_seconds(80, 40, kJitter)),
            k80Then40);
}

TEST(IperfTrace, ReadsJsonAndCsv) {
  const std::string csv =
      "20260504100001,h,1,g,2,3,0.0-1.0,1,80000000\n20260504100002,h,1,g,2,3,1.0-2.0,1,40000000\n"
      "20260504100002,h,1,g,2,3,0.0-2.0,2,60000000\n";
  const std::string server = R"(, "server_output_json": )" + json_report("", 80, 40, R"(, "sender": false)");
  for (
      const std::string& log : std::vector<std::string>{
          json_report("", 80, 40, ""),
          "warning: a remark\n" + json_report("", 80, 40, "") + R"({"intervals": [], "error": "interrupt"})",
          json_report("", 90, 90, R"(, "packets": 31, "sender": true)", server.c_str()),
          R"({"event": "interval", "data": {"sum": {"start": 0, "end": 1, "bits_per_second": 1, "omitted": true}}}
              {"event": "interval", "data": {"sum": {"start": 0, "end": 1, "bits_per_second": 8e7}}}
              {"event": "interval", "data": {"sum": {"start": 1, "end": 2, "bits_per_second": 4e7}}})",
          csv}) {
    EXPECT_EQ(steps_of(log), k80Then40) << log;
  }
  EXPECT_EQ(steps_of(R"({"intervals": [], "error": "unable to connect"})"),
            "iperf3 failed: unable to connect");
  EXPECT_THAT(steps_of(json_report("", 80, 40, "").substr(0, 60)), HasSubstr("cut short"));
  EXPECT_THAT(steps_of("{\"intervals\":" + std::string(100'000, '[') + std::string(100'000, ']') + "}"),
              HasSubstr("no number"));
}

}  // namespace
}  // namespace airpane::lab
