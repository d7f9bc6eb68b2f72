#include <gmock/gmock.h>

#include "common/base/quantity.h"
#include "tests/tools/emulator/trace_steps.h"

namespace airpane::lab {
namespace {

using testing::AllOf;
using testing::HasSubstr;

void expect_80_then_40(std::initializer_list<const char*> tables) {
  for (const char* table : tables) EXPECT_EQ(steps_of(table), "0:80 2:40 /4") << table;
}

TEST(TraceTable, TheHeaderIsFoundHoweverItIsWritten) {
  expect_80_then_40({
      "# time_ms,kbit/s\n0,80000\n2000,40000\n",
      "#time_ms kbps\n# on the stairs\n0 80000\n2000 40000\n",
      "% time in ms, rate in kbit/s\n0 80000\n2000 40000\n",
      "// columns: time (ms) rate (kbit/s)\n0 80000\n2000 40000\n",
      "time  kbit/s\n----  ------\n0     80000\n2     40000\n",
      "Elapsed time [ms]   Data rate [kbit/s]\n====\n0   80000\n2000   40000\n",
      "| time | kbit/s |\n|:--|--:|\n| 0 | 80000 |\n| 2 | 40000 |\n",
      "time,rate\nms,kbit/s\n0,80000\n2000,40000\n",
      "Date,2026-05-04\n2026-05-04\ntime,kbps\n0,80000\n2,40000\n",
      "# capacity trace\n# capped at 90000 kbit/s, every 2000 ms\n0 80\n2 40\n",
      "#,time,kbps\n1,0,80000\n2,2,40000\n",
      ",time,Mbit/s\n0,0,80\n1,2,40\n",
      "\ttime\tMbit/s\n0\t0\t80\n1\t2\t40\n",
      ",,time,Mbit/s,,\n,,0,80,,\n,,2,40,,\n",
  });
}

TEST(TraceTable, EmptyCellsKeepTheirPlaces) {
  expect_80_then_40({
      "time\trssi\tMbit/s\tretries\n0\t-50\t80\t3\n2\t\t40\t7\n",
      "note\ttime\tMbit/s\tretries\n\t0\t80\t3\nlift\t2\t40\t7\n",
      "note,time,Mbit/s,more\n\"run #1\",0,80,\n,2,40,7\n",
      "timestamp\tMbit/s\n0\t\t80\n2\t\t40\n",
  });
  EXPECT_THAT(steps_of("time\tMbit/s\tretries\n0\t80\t3\n2\t\t7\n"), HasSubstr("line 3: column 2 is empty"));
  EXPECT_THAT(steps_of("time rssi Mbit/s retries\n0 -50 80 3\n2     40 7\n"),
              HasSubstr("line 3: expected 4"));
  EXPECT_THAT(steps_of("time,Mbit/s\n0,\n2,\n"), HasSubstr("line 2: "));
}

TEST(TraceTable, ABrokenFirstRowIsNotTakenForAHeader) {
  for (const char* row : {"10:00:00,", "10:00:00,#DIV/0!", "n/a,80", ",80"})
    EXPECT_THAT(steps_of(fmt::format("time,kbit/s\n{}\n10:00:02,40\n", row)), HasSubstr("line 2: ")) << row;
}

TEST(TraceTable, ColumnsAreMatchedByWholeWords) {
  expect_80_then_40({
      "time,loss_rate,throughput_mbps\n0,0.01,80\n2,0.02,40\n",
      "rtt_ms,airtime,t,frameRate,bitrate\n9,1,0,60,80\n8,5,2,30,40\n",
      "goodput,time\n80,0\n40,2\n",
      "Mbit/s,time\n80,2026-05-04 10:00:00\n40,2026-05-04 10:00:02\n",
      "time,number\n0,80\n2,40\n",
      "start,end,bytes,bits_per_second\n0,2,1,8e7\n2,4,1,4e7\n",
  });
}

TEST(TraceTable, UnitsAreRealOnes) {
  const std::pair<const char*, double> rates[] = {
      {"MiB/s", 8.388608},    {"rate_MBps", 8},   {"rateKbps", 1e-3},    {"ratekbps", 1e-3},
      {"rxkB/s", 8e-3},       {"GBIT/S", 1e3},    {"KiB/sec", 8.192e-3}, {"bytes per second", 8e-6},
      {"link_mbit", 1},       {"rate/Gbps", 1e3}, {"kbit_s", 1e-3},      {"Mb/s", 1},
      {"bitsPerSecond", 1e-6}};
  for (const auto& [heading, mbps] : rates)
    EXPECT_EQ(steps_of(fmt::format("time,{}\n0,1\n", heading)), fmt::format("0:{:g} /1", mbps)) << heading;
  expect_80_then_40({"timeMs,Mbit/s\n0,80\n2000,40\n", "TIME_US,Mbit/s\n0,80\n2000000,40\n",
                     "t/\u00b5s,Mbit/s\n0,80\n2e6,40\n", "Zeit [ns];Mbit/s\n0;80\n2000000000;40\n"});
  EXPECT_EQ(steps_of("time (min),Mbit/s\n0,80\n2,40\n"), "0:80 120:40 /240");
}

TEST(TraceTable, ReadsDatesClockTimesAndEpochStamps) {
  const std::pair<const char*, const char*> times[] = {
      {"1790000000.25", "1790000002.25"},
      {"1790000000000", "1790000002000"},
      {"1790000000000001", "1790000002000001"},
      {"1790000000000000001", "1790000002000000001"},
      {"2026-05-04T10:00:00Z", "2026-05-04T10:00:02Z"},
      {"2026-10-25T02:59:59.5+02:00", "2026-10-25T02:00:01.5+01:00"},
      {"2026-12-31 23:59:59", "2027-01-01 00:00:01"},
      {"30.04.2026 23:59:59", "01.05.2026 00:00:01"},
      {"5/4/2026 12:59:59 PM", "5/4/2026 1:00:01 PM"},
      {"\"May 4, 2026 10:00:00\"", "\"May 4, 2026 10:00:02\""},
      {"23:59:59", "0:00:01"},
      {"00:59.5", "01:01.5"}};
  for (const auto& [first, second] : times) {
    for (const char* header : {"", "timestamp{0}Mbit/s\n"}) {
      for (const char* gap : {",", " ", "\t"}) {
        const std::string table =
            fmt::format(fmt::runtime(std::string(header) + "{1}{0}80\n{2}{0}40\n"), gap, first, second);
        EXPECT_EQ(steps_of(table), "0:80 2:40 /4") << table;
      }
    }
  }
  EXPECT_EQ(steps_of("date,time,Mbit/s\n2026-05-04,10:00:00,80\n2026-05-05,10:00:00,40\n"),
            "0:80 86400:40 /172800");
  EXPECT_THAT(steps_of("time,Mbit/s\n46146.4,80\n46146.40002,40\n"), HasSubstr("may not be in seconds"));
  EXPECT_THAT(steps_of("5/4/2026 23:59:59,80\n5/5/2026 00:00:01,40\n"), HasSubstr("day or the month"));
}

TEST(TraceTable, ADoubtIsNamedWithTheFlagThatSettlesIt) {
  const struct {
    const char* table;
    const char* doubt;
    const char* flag;
    TableHints hints;
  } cases[] = {
      {"time,tx_kbps,rx_kbps\n0,1,80000\n2,1,40000\n",
       "'tx_kbps' or column 3 'rx_kbps'",
       "--trace-rate-column",
       {.rate_column = "RX_kbps"}},
      {"time,t,Mbit/s\n0,0,80\n7,2,40\n", "ambiguous", "--trace-time-column", {.time_column = "2"}},
      {"a,0,80\nb,2,40\n", "nothing says", "--trace-time-column", {"2", "3"}},
      {"duration,Mbit/s\n0,80\n2,40\n", "not a time", "--trace-time-column", {"duration"}},
      {"\"Interval start\",\"All Packets\"\n0,8000\n2,4000\n",
       "'All Packets' is not a rate",
       "--trace-rate-unit",
       {.rate_unit = BitRate::bps(1e4)}},
      {"time,Bytes\n0,1e7\n2,5e6\n",
       "may not be in Mbit/s",
       "--trace-rate-unit",
       {.rate_unit = rate_unit("B/s")}},
      {"TIME,MB/S\n0,10\n2,5\n",
       "may not be in Mbit/s",
       "--trace-rate-unit",
       {.rate_unit = rate_unit("MB/s")}},
      {"time,kbit/tick\n0,80\n2,40\n",
       "may not be in Mbit/s",
       "--trace-rate-unit",
       {.rate_unit = rate_unit("Mbps")}},
      {"time,rate\n0,80000\n2,40000\n",
       "may not be in Mbit/s",
       "--trace-rate-unit",
       {.rate_unit = rate_unit("kbit")}},
      {"# all in kB/s\n0,10000\n2,5000\n", "line 1: ", "--trace-rate-unit", {.rate_unit = rate_unit("kB/s")}},
      {"time,Mbit/s\n0,80\n2000,40\n", "may not be in seconds", "--trace-time-unit", {.time_unit = 1ms}},
      {"time (ticks),Mbit/s\n0,80\n2,40\n", "may not be in seconds", "--trace-time-unit", {.time_unit = 1s}},
      {"10:00,80\n10:02,40\n", "minutes:seconds", "--trace-time-unit", {.time_unit = 1s}},
      {"time_ms;kbit/s\n0;80.000\n2.000;40.000\n", "the point in", "--trace-decimal", {.decimal_mark = ','}},
      {"time_ms\tkbit/s\n0\t80.000\n2.000\t40.000\n",
       "the point in",
       "--trace-decimal",
       {.decimal_mark = ','}},
      {"time;kbit/s\n0;80,000\n2;40,000\n", "the comma in", "--trace-decimal", {.decimal_mark = '.'}}};
  for (const auto& doubt : cases) {
    EXPECT_THAT(steps_of(doubt.table), AllOf(HasSubstr(doubt.doubt), HasSubstr(doubt.flag))) << doubt.table;
    EXPECT_EQ(steps_of(doubt.table, doubt.hints), "0:80 2:40 /4") << doubt.table;
  }
}

TEST(TraceTable, SeveralSeriesInOneColumnAreRefused) {
  EXPECT_THAT(steps_of("time,device,Mbit/s\n0,eth0,80\n0,lo,1\n2,eth0,40\n2,lo,2\n"),
              HasSubstr("line 3: many rows"));
}

TEST(TraceTable, SaysHowItWasRead) {
  EXPECT_EQ(parse_trace("n,time,MiB/s\n1,0,10\n").reading,
            "a table with the time in column 2 'time' (s, assumed) and the rate in column 3 'MiB/s' (MiB/s)");
  EXPECT_THAT(steps_of("1\n2\n", {.time_unit = 1s}), HasSubstr("this is Mahimahi"));
  EXPECT_THAT(steps_of("time,rate\n0,1\n", {.rate_column = "rx"}),
              HasSubstr("'rx' is none of column 1 'time'"));
}

}  // namespace
}  // namespace airpane::lab
