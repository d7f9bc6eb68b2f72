// Only a desktop's portal makes the programs read this file, so the test calls the reader itself.
#include "sender/source/wayland/consent.h"

#include <gtest/gtest.h>

#include <filesystem>

#include "tests/sender/source/viewer.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {
namespace {

TEST(ReleasedFiles, TheScreenConsentStillCounts) {
  const ScratchFolder state;
  const ScopedVariable home("XDG_STATE_HOME", state.path());
  std::filesystem::create_directory(state.path("airpane"));
  std::filesystem::copy(SAMPLES "/e6fe579/screen-consent", state.path("airpane"));
  EXPECT_EQ(sender::wayland::load_consent(), "b533b71f-5a82-4c4b-839d-1aa2db600f8d");
}

}  // namespace
}  // namespace airpane::test
