// The paper's claims on real clips, through airpane-lab simulate.
#include <gtest/gtest.h>

#include "tests/e2e/programs/programs.h"

namespace airpane::test {
namespace {

struct Footage {
  const char* name;
  const char* file;
  const char* filter;  // FFmpeg's
};

// One is soft, and the other is full of detail.
constexpr Footage kPhoneVideo{"PhoneVideo", "movie1/VID_20191220_170832.mp4", "setpts=N/25/TB,fps=25"};
constexpr Footage kCityPan{"CityPan", "pic1/IMG_1054.JPG", "loop=15:1,crop=960:540:8*n:200+3*n"};

class RealClip : public testing::TestWithParam<Footage> {
 protected:
  void SetUp() override {
    if (clip_.empty()) GTEST_SKIP() << kNoSampleMedia;
    // Once, as the oracle reads its source again for each quantiser.
    Process ffmpeg({"ffmpeg", "-v", "error", "-i", clip_, "-vf", GetParam().filter, "-frames:v", "16", "-s",
                    "480x270", "-sws_flags", "area", "-pix_fmt", "bgr0", "-f", "rawvideo",
                    folder_.path("raw")});
    ASSERT_EQ(ffmpeg.wait(60s), 0);
  }

  StatsLine simulate(const std::string& controller, const std::string& mbps) const {
    const std::string summary = folder_.path("summary.json");
    Program lab(
        "airpane-lab",
        {"simulate", "--source", folder_.path("raw"), "--size", "480x270", "--mode", "intra", "--latency",
         "6", "--rate", mbps, "--rate-control", controller, "--json", "--out", folder_.path()},
        {.output = summary});
    EXPECT_EQ(lab.wait(), 0) << lab.log();
    return read_stats(summary).at(0);
  }

  const std::string clip_ = sample_media(GetParam().file);
  ScratchFolder folder_;
};

// Theorem 2.
TEST_P(RealClip, ThePapersQuantiserStaysBelowTheOraclesPlusOneStep) {
  for (const char* mbps : {"5", "10", "20"}) {
    const StatsLine summary = simulate("paper", mbps);
    EXPECT_GT(summary.at("restorations"), 0) << mbps;
    EXPECT_LT(summary.at("qp_max"), summary.at("qp_oracle") + 3) << mbps;
  }
}

TEST_P(RealClip, TheDefaultSettlesWithin2OfTheOracleIn10Frames) {
  const double oracle = simulate("default", "10").at("qp_oracle");
  const std::vector<StatsLine> sent = read_stats(folder_.path("send.jsonl"));
  for (size_t frame = 10; frame < 16; ++frame) EXPECT_NEAR(sent.at(frame).at("qp_max"), oracle, 2) << frame;
}

INSTANTIATE_TEST_SUITE_P(Theorems, RealClip, testing::Values(kPhoneVideo, kCityPan),
                         [](const auto& footage) { return footage.param.name; });

}  // namespace
}  // namespace airpane::test
