#include <gtest/gtest.h>

#include "common/base/log.h"
#include "tests/life_cycle/room/random_life.h"
#include "tests/support/ffmpeg_decoder.h"

namespace airpane::test {
namespace {

uint64_t setting(const char* name, uint64_t usual) {
  const char* given = std::getenv(name);
  return given == nullptr ? usual : std::stoull(given);
}

void expect_ffmpeg_to_agree(const Bytes& dump, const std::vector<Image>& shown) {
  const std::vector<FfmpegPicture> judged = decode_with_ffmpeg(dump, kTinySize);
  ASSERT_EQ(judged.size(), shown.size());
  for (size_t i = 0; i < shown.size(); ++i)
    ASSERT_TRUE(same_colours(judged[i].image.view(), shown[i].view())) << i;
}

TEST(LifeCycle, ThePromisesHoldThroughRandomMishaps) {
  // The dumps of this many cases are joined, as starting FFmpeg takes longer than any of them.
  constexpr uint64_t kCasesPerDump = 1000;
  const uint64_t first = setting("AIRPANE_FIRST_SEED", 1), end = first + setting("AIRPANE_LIFE_CYCLES", 500);
  logging::set_level(logging::Level::kError);
  Bytes dump;
  std::vector<Image> shown;
  for (uint64_t seed = first; seed < end; ++seed) {
    Room room(random_room(seed));
    const std::string broken = live_at_random(room);
    EXPECT_TRUE(broken.empty()) << "seed " << seed << ": " << broken;
    dump.insert(dump.end(), room.dump.begin(), room.dump.end());
    std::ranges::move(room.pictures, std::back_inserter(shown));
    if (seed % kCasesPerDump != 0 && seed + 1 != end) continue;
    SCOPED_TRACE(testing::Message() << "the seeds up to " << seed);
    expect_ffmpeg_to_agree(std::exchange(dump, {}), std::exchange(shown, {}));
  }
  logging::set_level(logging::Level::kWarning);
}

}  // namespace
}  // namespace airpane::test
