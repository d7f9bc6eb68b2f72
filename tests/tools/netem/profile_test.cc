#include "tools/lab/netem/profile.h"

#include <gmock/gmock.h>

#include <filesystem>

#include "common/base/errors.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(NetemProfile, EachStepHoldsUntilTheNextAndTheLastForEver) {
  const NetemProfile profile = parse_profile("0 100 delay 2ms\n1.5 - loss 1%\n3 0\n", 1);
  EXPECT_EQ(profile.at(1490ms), (NetemSetting{"delay 2ms", BitRate::mbps(100)}));
  EXPECT_EQ(profile.at(1500ms), (NetemSetting{"loss 1%", kUnlimited}));
  EXPECT_EQ(profile.at(1h), (NetemSetting{"", BitRate()}));
  EXPECT_EQ(profile.nominal_rate(), BitRate::mbps(100));
}

TEST(NetemProfile, RepeatStartsItAgain) {
  const NetemProfile profile = parse_profile("0 100\n2 10\n3 repeat", 1);
  EXPECT_EQ(profile.at(3s).rate, BitRate::mbps(100));
  EXPECT_EQ(profile.at(5s).rate, BitRate::mbps(10));
}

TEST(NetemProfile, ReadsAFileSavedOnWindows) {
  const NetemProfile profile = parse_profile("\xef\xbb\xbf# note\r\n\r\n0\t20\tdelay   2ms # slow\r\n", 1);
  EXPECT_EQ(profile.at(0s), (NetemSetting{"delay 2ms", BitRate::mbps(20)}));
}

TEST(NetemProfile, AFastTraceKeepsItsMean) {
  // Mahimahi: 1500 bytes in each of 5 milliseconds out of 20.
  const NetemProfile profile{.steps = {{.capacity = parse_trace("1\n2\n3\n4\n20\n").schedule}}};
  EXPECT_NEAR((profile.at(0ms).rate + profile.at(10ms).rate).in_mbps() / 2, 3.0, 1e-6);
  EXPECT_GT(profile.at(0ms).rate, profile.at(10ms).rate);
}

TEST(NetemProfile, NamesTheLineAndTheFault) {
  const std::pair<const char*, const char*> cases[] = {
      {"# nothing\n", "no steps"},
      {"1 100", "line 1: the first step must start at 0"},
      {"0 100\n0 50", "line 2: a step must start at least"},
      {"0 100\nsoon 50", "line 2: it must begin with a time"},
      {"0 delay 2ms", "line 1: after the time comes a rate"},
      {"0 -5", "line 1: after the time comes a rate"},
      {"0 repeat", "line 1: after the time comes a rate"},
      {"0 1\n1 repeat\n2 1", "line 3: nothing may follow"},
      {"0 1\n\n1 1 delay '2ms'", "line 3: ''2ms'' is not a netem parameter"}};
  for (const auto& fault : cases) {
    EXPECT_THAT([&] { parse_profile(fault.first, 1); }, ThrowsMessage<Failure>(HasSubstr(fault.second)));
  }
}

TEST(NetemProfile, WordsCannotStartAnotherCommand) {
  EXPECT_EQ(netem_words(" delay 1ms\nqdisc del "), "delay 1ms qdisc del");
  EXPECT_THROW(netem_words("delay 1ms; reboot"), UsageError);
  EXPECT_THROW(netem_words("delay 1ms \\"), UsageError);
}

TEST(NetemProfile, EveryNamedProfileReads) {
  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(AIRPANE_PROFILES)) {
    EXPECT_GT(read_profile(file.path(), 1).at(0s).rate, BitRate()) << file;
    ++count;
  }
  EXPECT_GE(count, 5);
}

TEST(NetemProfile, TheDefaultRunOf60GhzMeetsABlockage) {
  const NetemProfile profile = read_profile(AIRPANE_PROFILES "/60ghz-blockage.txt", 1);
  BitRate least = kUnlimited;
  for (Duration time{}; time < 15s; time += NetemProfile::kTick)
    least = std::min(least, profile.at(time).rate);
  EXPECT_GT(profile.nominal_rate(), BitRate::mbps(1000));
  EXPECT_LT(least, BitRate::mbps(100));
}

}  // namespace
}  // namespace airpane::lab
