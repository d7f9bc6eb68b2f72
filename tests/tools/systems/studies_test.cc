// Each study at its quick size. The papers' clips are not public, so this holds orderings and formulas.
#include <gmock/gmock.h>

#include "tests/support/scratch_folder.h"
#include "tools/lab/study/command.h"
#include "tools/lab/systems/fibre_wireless/study.h"
#include "tools/lab/systems/frame_rate/study.h"
#include "tools/lab/systems/progressive/study.h"
#include "tools/lab/systems/radio_power/study.h"
#include "tools/lab/systems/wyner_ziv/study.h"

namespace airpane::lab {
namespace {

double ours(const StudyReport& report, std::string_view key) {
  const auto claim = std::ranges::find(report.claims, key, &Claim::key);
  return claim == report.claims.end() ? kUnknown : claim->ours;
}

int run_study(const std::string& out, std::vector<const char*> flags) {
  flags.insert(flags.begin(), {"lab", "study", "--quick", "--out", out.c_str()});
  return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_study_command);
}

TEST(Studies, LayersReportsTheOverheadForFilmAndDesktop) {
  const test::ScratchFolder folder;
  ASSERT_EQ(run_study(folder.path(), {"layers", "--size", "96x32"}), 0);
  const std::string json = test::read_file(folder.path("summary.json"));
  for (const std::string kind : {"film", "desktop"}) {
    EXPECT_THAT(json,
                testing::ContainsRegex(kind + R"(_overhead_percent"[^}]*"published":"[^}]*"ours":[1-9])"));
    EXPECT_THAT(json, testing::ContainsRegex(kind + R"(_inexact_frames"[^}]*"verdict":"agrees")"));
  }
  EXPECT_THAT(test::read_file(folder.path("report.html")), testing::HasSubstr("<td>about 42</td>"));
}

TEST(Studies, RefuseAnUnknownNameAndAClipThatIsTooShort) {
  const test::ScratchFolder folder;
  EXPECT_EQ(run_study(folder.path(), {"holograms"}), 2);
  EXPECT_EQ(run_study(folder.path(), {"wyner-ziv", "--frames", "8"}), 1);
}

TEST(Studies, OnFilmJpeg2000WantsItsWaveletAndBeatsTiny) {
  const StudyReport report = study_progressive({.source = {.name = "pattern:video"}, .quick = true});
  EXPECT_GT(ours(report, "film_wavelet_gain_db"), 1);
  EXPECT_LT(ours(report, "film_tiny_lead_db"), 0);
  EXPECT_EQ(ours(report, "film_harmful_groups"), 0);
}

TEST(Studies, WynerZivIsExactAndLiesBetweenIntraAndZeroVectors) {
  const StudyReport report = study_wyner_ziv({.quick = true});
  EXPECT_EQ(ours(report, "inexact_frames"), 0);
  EXPECT_GT(ours(report, "excess_percent"), 0);
  EXPECT_LT(ours(report, "layers_over_intra"), 1);
  EXPECT_GT(ours(report, "layers_over_zero_motion"), 1);
  EXPECT_EQ(report.charts.at(1).series.size(), 5U);
  EXPECT_GT(report.charts[1].y_values().from, 0);
}

TEST(Studies, SharpnessFirstScoresNearTheBestFixedFrameRateWithBoundedLatency) {
  const StudyReport report = study_frame_rate({.quick = true});
  const std::vector<ResultRow>& runs = report.tables.at(0).rows;
  constexpr size_t kScore = 2, kLatency = 3;
  const ResultRow& chosen = runs.back();
  EXPECT_THAT(chosen.name, testing::EndsWith("--sharpness-first"));
  EXPECT_GT(chosen.values.at(kScore), runs.front().values.at(kScore) + 1);
  for (const ResultRow& fixed : runs)
    EXPECT_GT(chosen.values[kScore], fixed.values[kScore] - 0.5) << fixed.name;
  EXPECT_LT(chosen.values.at(kLatency), 250);
}

TEST(Studies, MorePowerBuysQualityAndOnlyALongDelaySavesAny) {
  const StudyReport report = study_radio_power({.quick = true});
  const std::vector<Point>& tuned = report.charts.at(0).series.back().points;
  EXPECT_GT(tuned.back().y, tuned.front().y + 3);
  EXPECT_GT(ours(report, "long_delay_saving_percent"), 35);
  EXPECT_LT(ours(report, "display_delay_saving_percent"), 2);
}

TEST(Studies, OverFibreTwoQuantisersCrossAndScatteringGains) {
  const StudyReport report = study_fibre_wireless({.quick = true});
  EXPECT_NEAR(ours(report, "loss_deviations"), 0, 3);
  EXPECT_NEAR(ours(report, "crossing_m"), 2, 0.5);
  EXPECT_GT(ours(report, "scattering_gain_db"), 0.5);
}

}  // namespace
}  // namespace airpane::lab
