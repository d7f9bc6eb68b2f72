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

TEST(TcScript, NeedsNoTbfWithoutABottleneck) {
  EXPECT_THAT(TcScript("eth0", std::nullopt).change_to({"loss 1%"}), testing::Not(testing::HasSubstr("tbf")));
}

}  // namespace
}  // namespace airpane::lab
