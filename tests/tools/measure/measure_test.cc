// These run the real programs. Load only ever adds delay, so they check only lower bounds on it.
// LabFigures checks the exact values, in virtual time.
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>

#include "common/base/process.h"
#include "tests/support/eventually.h"
#include "tests/support/scratch_folder.h"
#include "tools/lab/report/run_files.h"
#include "tools/lab/report/summary.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

class MeasureTest : public testing::Test {
 protected:
  std::unique_ptr<Process> start(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {LAB_PROGRAM, "measure", "--out", out(), "--size", "192x64"});
    return std::make_unique<Process>(
        flags, ProcessOptions{.output = folder_.path("said"), .errors = folder_.path("said")});
  }
  int measure(std::vector<std::string> flags) const {
    return start(std::move(flags))->wait(240s).value_or(-1);
  }
  std::string out(const std::string& name = "") const { return folder_.path("out/" + name); }
  std::string said() const { return test::read_file(folder_.path("said")); }
  bool has(const std::string& name) const { return std::filesystem::exists(out(name)); }

  test::ScratchFolder folder_;
};

TEST_F(MeasureTest, EachRunOfASweepHasItsOwnDelay) {
  ASSERT_EQ(measure({"--frames", "12", "--sweep", "delay=2,0.15s"}), 0) << said();
  const std::vector<lab::Run> runs = read_runs({out()});
  ASSERT_EQ(runs.size(), 2U);
  EXPECT_EQ(runs[1].label, "delay 150");
  EXPECT_EQ(summarise(runs[1])["psnr_final_db"], kExactDb);
  EXPECT_EQ(summarise(runs[1])["ssim_final"], 1);
  // The bound on the clock's error is half a round trip. With 150 ms each way, only the excess can be error.
  for (const ReceivedLine& line : runs[1].received)
    EXPECT_GT(line.latency_ms + (line.clock_error_ms - 150), 149);
  EXPECT_NE(test::read_file(out("report.html")).find("--delay (ms)"), std::string::npos);
}

TEST_F(MeasureTest, TheBlackBoxSeesNoFrameBeforeItHasCrossedTheLink) {
  ASSERT_EQ(measure({"--frames", "15", "--screen", "--delay", "60"}), 0) << said();
  const lab::Run run = read_run_folder(out());
  ASSERT_EQ(run.screen.size(), 14U);
  EXPECT_GT(Sample(run.screen, &ScreenLine::screen_ms).percentile(0), 60);
  EXPECT_TRUE(known(summarise(run)["screen_difference_ms"]));
}

TEST_F(MeasureTest, ABrokenLimitStillLeavesTheReportAndANewRunReplacesTheOld) {
  ASSERT_EQ(measure({"--frames", "3", "--repeats", "2", "--delay", "5", "--max-p99", "1"}), 1) << said();
  EXPECT_NE(test::read_file(out("summary.json")).find("ci95"), std::string::npos);
  folder_.write("out/run-2/notes.txt", "mine");
  ASSERT_EQ(measure({"--frames", "3", "--qp", "30", "--rate", "50", "--max-p99", "60000"}), 0) << said();
  EXPECT_FALSE(has("run-1") || has("run-2/send.jsonl"));
  EXPECT_TRUE(has("run-2/notes.txt"));
  const Summary summary = summarise(read_run_folder(out()));
  EXPECT_EQ(summary["qp_max"], 30);
  EXPECT_NEAR(summary["link_mbit"], 50, 1e-6);
  EXPECT_NEAR(summary["psnr_mean_db"], 45, 15);
  EXPECT_NEAR(summary["ssim_mean"], 0.9, 0.099);
  EXPECT_EQ(read_run_folder(out()).worst.value().quality.ssim, summary["ssim_min"]);
}

TEST_F(MeasureTest, TogglesReachTheSender) {
  ASSERT_EQ(measure({"--frames", "3", "--qp", "30", "--sharpness-first"}), 0) << said();
  EXPECT_NE(test::read_file(out("send.log")).find("--sharpness-first has no effect"), std::string::npos);
  EXPECT_EQ(test::read_file(out("run.json")).find("--quality-first"), std::string::npos);
}

TEST_F(MeasureTest, AMistakeIsNamedAndCostsNoEarlierResult) {
  std::filesystem::create_directory(out());
  const std::string mine = folder_.write("out/send.jsonl", "from two machines");
  EXPECT_EQ(measure({"--frames", "3"}), 1);
  folder_.write("out/run.json", "{}");
  for (const auto& [flag, value] :
       {std::pair("--sweep", "colour=1"), {"--sweep", "loss=200"}, {"--qp", "99"}}) {
    EXPECT_EQ(measure({"--frames", "3", flag, value}), 2);
    EXPECT_NE(said().rfind(flag), std::string::npos) << said();
  }
  EXPECT_EQ(test::read_file(mine), "from two machines");
}

TEST_F(MeasureTest, AnInterruptedRunIsReported) {
  const std::unique_ptr<Process> lab = start({"--duration", "200"});
  ASSERT_TRUE(test::eventually([&] {
    std::error_code absent;
    for (const auto& staging : std::filesystem::directory_iterator(out(), absent)) {
      const uintmax_t bytes = std::filesystem::file_size(staging.path() / "0" / kReceiveFile, absent);
      if (!absent && bytes > 2000) return true;
    }
    return false;
  }));
  lab->signal(SIGINT);
  EXPECT_EQ(lab->wait(100s), 1);
  EXPECT_TRUE(has("report.html")) << said();
}

}  // namespace
}  // namespace airpane::lab
