#include <gmock/gmock.h>

#include "tests/sender/source/media_files.h"

namespace airpane::test {
namespace {

TEST(Media, PixelsEqualFfmpegs) {
  const ScratchFolder folder;
  run_ffmpeg(folder, "-f lavfi -i testsrc=s=70x50:r=30:d=0.3 -pix_fmt yuv420p @a.mp4");
  run_ffmpeg(folder, "-i @a.mp4 -pix_fmt bgr0 -f rawvideo @a.bgr0");
  const PlayedClip played = play_through({.name = folder.path("a.mp4")});
  EXPECT_EQ(played.pictures.size(), 9U);
  EXPECT_EQ(played.period, from_seconds(1 / 30.0));
  expect_same_pictures(played, play_through({.name = folder.path("a.bgr0"), .size = Size{70, 50}}));
}

}  // namespace
}  // namespace airpane::test
