#include <gmock/gmock.h>

#include "tests/support/scratch_folder.h"
#include "tests/tools/systems/pictures.h"
#include "tools/lab/compare/command.h"
#include "tools/lab/compare/comparison.h"
#include "tools/lab/compare/contenders.h"
#include "tools/lab/emulator/channel_60ghz.h"
#include "tools/lab/systems/layers/layered_codec.h"
#include "tools/lab/systems/progressive/jpeg2000_codec.h"
#include "tools/lab/systems/progressive/tiny_codec.h"

namespace airpane::lab {
namespace {

using testing::HasSubstr;

TEST(Comparison, RatesAndPsnrsRepeatFromASeed) {
  const auto figures = [](const char* pattern, uint64_t seed) {
    const Footage footage = pattern_footage(pattern, {49, 35}, 4);
    const StudyReport report =
        compare_contenders({footage, {.capacity = channel_60ghz(seed), .loss = 0.2}, seed, 5ms}, "");
    std::vector<double> values;
    for (const ResultRow& row : report.tables.at(0).rows)
      values.insert(values.end(), row.values.begin(), row.values.begin() + 3);
    return values;
  };
  const std::vector<double> film = figures("video", 2);
  EXPECT_EQ(film.size(), 6U * 3);
  EXPECT_EQ(figures("video", 2), film);
  EXPECT_NE(figures("video", 3), film);
  EXPECT_EQ(figures("desktop", 2), figures("desktop", 2));
}

double worst_psnr(const ContenderResult& result) { return std::ranges::min(result.psnr_db, {}, &Point::y).y; }

TEST(Comparison, OnAFastLinkAllThatCanBeExactAre) {
  const Footage footage = pattern_footage("video", {64, 40}, 3);
  Contest contest{footage, {.capacity = BitRate::mbps(100), .delay = 1ms}, 1, 7ms};
  LayeredCodec layered;
  Jpeg2000Codec jpeg2000;
  for (const ContenderResult& result :
       {run_airpane(contest), run_raw(contest), run_strip_codec(contest, layered),
        run_strip_codec(contest, jpeg2000)}) {
    EXPECT_EQ(worst_psnr(result), kExactDb);
    EXPECT_EQ(result.late_strips, 0);
    EXPECT_GT(result.encode_time, 0s);
  }
  EXPECT_EQ(worst_psnr(run_wyner_ziv(contest)), kExactDb);
  EXPECT_NEAR(run_raw(contest).rate.in_mbps(), 64 * 40 * 24 * 60 / 1e6 * 1.045, 0.04);
}

TEST(Comparison, OnASlowLinkRawIsLateAndTheCodecsGiveUpQuality) {
  const Footage footage = pattern_footage("video", {160, 64}, 8);
  const Contest contest{footage, {.capacity = BitRate::mbps(3.5), .delay = 1ms}, 1, 7ms};
  const ContenderResult raw = run_raw(contest);
  EXPECT_GT(raw.late_strips, 0.7 * raw.strips);
  LayeredCodec layered;
  TinyCodec tiny;
  Jpeg2000Codec jpeg2000;
  for (StripCodec* codec : std::initializer_list<StripCodec*>{&layered, &tiny, &jpeg2000}) {
    const ContenderResult result = run_strip_codec(contest, *codec);
    EXPECT_EQ(result.late_strips, 0);
    EXPECT_LT(result.rate.in_mbps(), 3.5 * 1.05);
    EXPECT_GT(result.rate.in_mbps(), 3.5 * 0.5);
    EXPECT_GT(worst_psnr(result), 30);
  }
}

TEST(Comparison, AnOutageMakesOnlyChangedStripsLate) {
  for (const bool still : {false, true}) {
    const Footage footage = pattern_footage(still ? "still" : "noise", {32, 32}, 12);
    Contest contest{footage, {.capacity = BitRate::mbps(100), .outages = {{100ms, 1s}}}, 1, 5ms};
    for (const ContenderResult& result : {run_airpane(contest), run_raw(contest)}) {
      EXPECT_NEAR(result.late_strips, still ? 0 : 12, still ? 0 : 2);
      EXPECT_EQ(worst_psnr(result) == kExactDb, still);
    }
  }
}

int run_compare(const std::string& out, std::vector<const char*> flags) {
  flags.insert(flags.begin(), {"lab", "compare", "--out", out.c_str(), "--size", "17x9"});
  return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_compare_command);
}

TEST(CompareCommand, PrintsTheContendersAndKeepsAFileNameAsText) {
  const test::ScratchFolder folder;
  const std::string clip = folder.write("<b>\"", std::string(sizeof(Pixel) * 17 * 9, 'a'));
  testing::internal::CaptureStdout();
  EXPECT_EQ(run_compare(folder.path("out"), {"--source", clip.c_str(), "--json"}), 0);
  const std::string json = testing::internal::GetCapturedStdout();
  EXPECT_THAT(json,
              testing::ContainsRegex(R"("contenders":.."name":"raw","rate_mbit":[0-9.]+,"psnr_mean_db":70)"));
  EXPECT_THAT(json,
              testing::ContainsRegex(R"("name":"wyner-ziv"[^}]*"late_strips":null[^}]*"offline":true)"));
  EXPECT_THAT(json, HasSubstr(R"(<b>\")"));
  EXPECT_EQ(test::read_file(folder.path("out/summary.json")), json);
  EXPECT_THAT(test::read_file(folder.path("out/report.html")), HasSubstr("<p>&#60;b&#62;"));
}

TEST(CompareCommand, RefusesWhatItCannotRun) {
  const test::ScratchFolder folder;
  EXPECT_EQ(run_compare(folder.path(), {"--fps", "0"}), 2);
  EXPECT_EQ(run_compare(folder.path(), {"--loss", "100"}), 1);
  EXPECT_EQ(run_compare(folder.write("file", ""), {}), 1);
}

}  // namespace
}  // namespace airpane::lab
