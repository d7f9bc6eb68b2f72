#include <gtest/gtest.h>

#include <csignal>

#include "common/base/command_line.h"
#include "common/base/errors.h"
#include "common/base/image.h"
#include "common/base/process.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/base/worker_pool.h"
#include "tests/support/scratch_folder.h"

namespace airpane {
namespace {

TEST(Units, ConvertBetweenSizeRateAndTime) {
  EXPECT_EQ((BitRate::mbps(8) * 1s).in_bytes(), 1'000'000);
  EXPECT_EQ(DataSize::bytes(1250) / BitRate::mbps(10), 1ms);
  EXPECT_DOUBLE_EQ((DataSize::bytes(1250) / Duration(1ms)).in_mbps(), 10);
  EXPECT_EQ(DataSize::bits(9).in_bytes(), 2);
}

TEST(Geometry, ParsesSupportedSizesOnly) {
  EXPECT_EQ(parse_size("1366x767"), (Size{1366, 767}));
  EXPECT_EQ(parse_size("4320X7680"), (Size{4320, 7680}));
  for (const char* bad : {"", "x", "12", "0x4", "-1x4", "7681x1", "5000x5000", "4x4x4", "99999999999x1"}) {
    EXPECT_THROW(parse_size(bad), UsageError) << bad;
  }
}

TEST(Image, ComparesColoursAndIgnoresTheFourthByte) {
  Image a({2, 1});
  Image b({2, 1});
  b.mutable_view().row(0)[1] = 0xff000000;
  EXPECT_TRUE(same_colours(a.view(), b.view()));
  b.mutable_view().row(0)[1] = 0x00000600;
  EXPECT_FALSE(same_colours(a.view(), b.view()));
  EXPECT_DOUBLE_EQ(mean_squared_error(a.view(), b.view()), 6);
}

TEST(Text, PrintableKeepsLettersAndDropsEscapes) {
  EXPECT_EQ(printable("Zoë's 電腦"), "Zoë's 電腦");
  EXPECT_EQ(printable("a\x1b[2J\n"), "a\uFFFD[2J\uFFFD");
  EXPECT_EQ(printable("\xc2\x9b|\xc0\x9b|\xe2\x80"), "\uFFFD|\uFFFD\uFFFD|\uFFFD\uFFFD");
}

TEST(WorkerPool, RunsEveryJobOnce) {
  WorkerPool pool(3);
  for (int count = 0; count < 200; ++count) {
    std::vector<int> runs(count);
    pool.run(count, [&](int index, int) { ++runs[index]; });
    ASSERT_EQ(runs, std::vector<int>(count, 1));
  }
}

TEST(WorkerPool, ASideTaskRunsOnceBesideTheBatches) {
  for (const int threads : {1, 2, 3}) {
    WorkerPool pool(threads);
    int side_tasks = 0;
    std::atomic<int> jobs = 0;
    for (int round = 1; round <= 200; ++round) {
      pool.run_beside([&] { pool.run(round % 5, [&](int, int) { ++jobs; }); }, [&] { ++side_tasks; });
      ASSERT_EQ(side_tasks, round);
    }
    EXPECT_EQ(jobs, 400);
  }
}

TEST(WorkerPool, AFailureOfWorkOrSideTaskWaitsForTheOther) {
  WorkerPool pool(2);
  int finished = 0;
  const auto fail = [] { throw std::range_error("on purpose"); };
  const auto finish = [&] { ++finished; };
  EXPECT_THROW(pool.run_beside(fail, finish), std::range_error);
  EXPECT_THROW(pool.run_beside(finish, fail), std::range_error);
  EXPECT_EQ(finished, 2);
}

TEST(Process, PassesArgumentsAsTextAndReportsTheStatus) {
  const test::ScratchFolder folder;
  Process child({"sh", "-c", "printf %s \"$1$WORD\"; exit 3", "sh", "$(a b)"},
                {.environment = {"WORD=!"}, .output = folder.path("out")});
  EXPECT_EQ(child.wait(60s), 3);
  EXPECT_EQ(test::read_file(folder.path("out")), "$(a b)!");

  Process sleeper({"sleep", "600"});
  EXPECT_EQ(sleeper.wait(0s), std::nullopt);
  sleeper.signal(SIGKILL);
  EXPECT_EQ(sleeper.wait(60s), 128 + SIGKILL);
  EXPECT_THROW(Process({"airpane-no-such-program"}), Failure);
}

TEST(CommandLine, ExitStatusTellsUsageFromFailure) {
  int count = 0;
  const auto status_of = [&](std::vector<const char*> words) {
    words.insert(words.begin(), "test");
    return run_program("test", "", static_cast<int>(words.size()), words.data(), [&](Command command) {
      command.number({"--count", "N", ""}, Limits{0, 9}, count);
      command.action([&] {
        if (count == 7) throw Failure("seven");
      });
    });
  };
  EXPECT_EQ(status_of({"--count", "4"}), 0);
  EXPECT_EQ(count, 4);
  EXPECT_EQ(status_of({"--count", "7"}), 1);
  for (const char* bad : {"10", "1.5", "nan", "4x", ""}) EXPECT_EQ(status_of({"--count", bad}), 2) << bad;
  EXPECT_EQ(status_of({"--other"}), 2);
}

}  // namespace
}  // namespace airpane
