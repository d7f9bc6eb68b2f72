#include "tools/lab/emulator/trace.h"

#include <gtest/gtest.h>

#include "tests/tools/emulator/trace_steps.h"

namespace airpane::lab {
namespace {

std::string widened(std::string_view mark, std::string_view text, bool big_endian) {
  std::string wide(mark);
  for (const char letter : text) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

TEST(Trace, ATableReadsTheSameHoweverItWasSaved) {
  const std::vector<std::string> forms{
      "0,12.5\n0.5,1200\n",
      "0\t12.5\r\n0.5\t1200",
      "0 12.5\r0.5   1.2e3\r",
      "\ufeff0, 12.5\n\n0.5, 1200\n,\n",
      "# a comment\nseconds,Mbit/s\n0,12.5 # here too\n0.5,1200\n",
      "sep=;\nZeit;Durchsatz\n0;12,5;\n0,5;1.200,0;\n",
      "0 12,5\n0,5 1200\n",
      "```csv\n0;12,5\n0,5;1\u00a0200\n```\n",
      "2023 campus walk\n\"time\",\"rate\"\n\"0\",\"12.5\"\n\"0.5\",\"1,200\"\n",
      "1700000000,12.5\n1700000000.5,1200\n",
      "rate (kbit/s),time (ms)\n12500,0\n1200000,500\n",
      "time (s) rate (MB/s)\n0 1.5625\n0.5 150\n",
      "n,time_s,mbps,note\n1,0,12.5,door open\n2,0.5,1200\n",
      "0,12.5\n0.5,12.5\n0.5,1200\n",
      widened("\xff\xfe", "s\tMbit/s\r\n0\t12,5\r\n0,5\t1200\r\n", false),
      widened("\xfe\xff", "0,12.5\n0.5,1200\n", true),
      widened("", "0,12.5\n0.5,1200\n", false),
  };
  for (const std::string& form : forms) EXPECT_EQ(steps_of(form), "0:12.5 0.5:1200 /1") << form;
}

TEST(Trace, MahimahiGivesTwelveMegabitsALine) {
  EXPECT_EQ(steps_of("1\n"), "0:12 /0.001");
  EXPECT_EQ(steps_of("0\r\n1\r\n1\r\n1\r\n4\r\n"), "0:24 0.001:36 0.002:0 /0.004");
}

TEST(Trace, IperfGivesTheReceivedDirectionWithoutTotals) {
  EXPECT_EQ(steps_of("Server listening on 5201\n[ ID][Role] Interval Transfer Bitrate\n"
                     "[  6][RX-S]   0.00-1.50   sec  1 MBytes  1.5 Gbits/sec   \n"
                     "[  9][TX-S]   0.00-1.50   sec  1 MBytes  7 Mbits/sec\n"
                     "[  6][RX-S]   1.50-2.00   sec  0.00 Bytes  0.00 bits/sec\n"
                     "[  6][RX-S]   0.00-2.00   sec  1 MBytes  9 Mbits/sec   receiver\n"),
            "0:1500 1.5:0 /2");
  EXPECT_EQ(steps_of("[  5] 0.00-1.00 sec 1 KBytes 200 Kbits/sec 0 90 KBytes\n"
                     "[  7] 0.00-1.00 sec 1 KBytes 300 Kbits/sec 0 90 KBytes\n"
                     "[SUM] 0.00-1.00 sec 2 KBytes 500 Kbits/sec 0\n"),
            "0:0.5 /1");
}

TEST(Trace, ALineThatCannotBeReadIsNamed) {
  for (const char* content :
       {"0,1\n\n1,fast\n", "0,1\r\n2,1\r\n1,1\r\n", "0,1\n1,1\n2,-1\n", "0,1\n1,1\n2\n", "0,1\n1,1\n#N/A,1\n",
        "0,1\n1,1\n2,nan\n", "0,1\n1,1\n1e300,1\n", "0;1,5\n1;2\n2;2.5\n", "0;1\n1;2\n2;1,250\n",
        "#\n#\n0,5,12,5\n", "#\n#\nO,5\n1,5\n", "1\n5\n4\n", "1\n2\n2.5\n", "#\nMbit/s\n10\n20\n",
        "a\nb\nc\n", "\n\n[ 5] 0.00-1.00 sec 1 MBytes\n"}) {
    EXPECT_TRUE(steps_of(content).starts_with("line 3: ")) << content << steps_of(content);
  }
  EXPECT_EQ(steps_of(""), "it is empty");
  EXPECT_EQ(steps_of("0,0\n1,0\n"), "its rate is zero throughout");
}

}  // namespace
}  // namespace airpane::lab
