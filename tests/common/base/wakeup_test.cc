#include "common/base/wakeup.h"

#include <gtest/gtest.h>

namespace airpane {
namespace {

TEST(Wakeup, KeepsAnEarlySignalForOneWait) {
  const Wakeup wakeup;
  wakeup.raise();
  wakeup.wait();
  const Instant deadline = Clock::now() + 5ms;
  wakeup.wait(deadline);
  EXPECT_GE(Clock::now(), deadline);
}

}  // namespace
}  // namespace airpane
