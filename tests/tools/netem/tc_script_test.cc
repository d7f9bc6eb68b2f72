#include "tools/lab/netem/tc_script.h"

#include <gmock/gmock.h>

namespace airpane::lab {
namespace {

TEST(TcScript, AddsBothQdiscsAndThenChangesOnlyWhatDiffers) {
  TcScript script("eth0", DataSize::bytes(250'000));
  EXPECT_EQ(script.change_to({"delay 2ms", BitRate::mbps(20)}),
            "qdisc add dev eth0 root handle 1: netem limit 100000 corrupt 0% rate 0bit slot 0us delay 2ms\n"
            "qdisc add dev eth0 parent 1:1 handle 2: tbf rate 20000000bit burst 1600 limit 250000\n");
  EXPECT_EQ(script.change_to({"delay 2ms", BitRate::mbps(20)}), "");
  EXPECT_EQ(script.change_to({"delay 2ms", BitRate::mbps(320)}),
            "qdisc change dev eth0 parent 1:1 handle 2: tbf rate 320000000bit burst 10000 limit 250000\n");
  EXPECT_EQ(script.change_to({"", BitRate::mbps(320)}),
            "qdisc change dev eth0 root handle 1: netem limit 100000 corrupt 0% rate 0bit slot 0us\n");
}

TEST(TcScript, AnOutageAndNoLimitBecomeRatesThatTbfTakes) {
  TcScript script("eth0", DataSize());
  EXPECT_THAT(script.change_to({"", BitRate()}),
              testing::EndsWith("tbf rate 8000bit burst 1600 limit 6000\n"));
  EXPECT_THAT(script.change_to({"", kUnlimited}), testing::HasSubstr("tbf rate 100000000000bit"));
}

TEST(TcScript, TheBucketLetsASlotsBunchThroughWhole) {
  const auto lines_for = [](const char* words, const Schedule& capacity = BitRate::mbps(8)) {
    return TcScript("eth0", DataSize()).change_to(NetemProfile{{{0s, capacity, words}}}.at(0s));
  };
  // 8 Mbit/s is 1000 bytes a millisecond.
  for (const char* words :
       {"delay 2ms slot 1ms 20ms loss 1%", "slot 20000 packets 64", "slot distribution normal 5ms 5ms"})
    EXPECT_THAT(lines_for(words), testing::HasSubstr("burst 21600 ")) << words;
  const Schedule restless({{0s, BitRate::mbps(8)}, {20ms, BitRate::mbps(9)}}, 40ms);
  EXPECT_THAT(lines_for("slot 20ms", restless), testing::HasSubstr("burst 2600 "));
}

TEST(TcScript, NeedsNoTbfWithoutABottleneck) {
  EXPECT_THAT(TcScript("eth0", std::nullopt).change_to({"loss 1%"}), testing::Not(testing::HasSubstr("tbf")));
}

}  // namespace
}  // namespace airpane::lab
