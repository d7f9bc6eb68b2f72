// The other tests here believe what the record tells them.
#include "common/base/errors.h"
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

TEST(RunRecord, ARunWithNoFrameHasNoSummary) {
  Scenario run(Shot{}, on_link({.loss = 1}));
  EXPECT_THROW(run.summary_of_next(1s), Failure);
}

TEST(RunRecord, FramesThatNeverShowAreLateAndHaveNoQuality) {
  Scenario run(Shot{}, on_link({.capacity = BitRate::mbps(20)}));
  run.world.run_for(300ms);
  run.world.kill_receiver();
  const RunSummary summary = run.summary_of_next(500ms);
  EXPECT_EQ(summary.shown, 0);
  EXPECT_EQ(summary.late, 30);
  EXPECT_GT(summary.latency_p50, 500ms);
  EXPECT_FALSE(known(summary.psnr_min_db));
}

}  // namespace
}  // namespace airpane::lab
