#include "tools/lab/measure/marker.h"

#include <gtest/gtest.h>

namespace airpane::lab {
namespace {

TEST(Marker, NumbersReadBackPastTheirWrap) {
  for (const Size size : {kSmallestMarkedPicture, Size{641, 33}}) {
    Image picture(size);
    EXPECT_FALSE(read_markers(picture.view(), 0));
    for (const int64_t number : {0, 1, 65'535, 65'536, 1'000'000}) {
      put_markers(picture.mutable_view(), number);
      EXPECT_EQ(read_markers(picture.view(), number + 9), number);
    }
  }
}

TEST(Marker, AFrameCountsOnlyWhenItsTopAndBottomAreWhole) {
  Image shown(Size{384, 64});
  Image next(shown.size());
  put_markers(shown.mutable_view(), 7);
  put_markers(next.mutable_view(), 8);
  const auto update = [&](Rect area) {
    copy_pixels(next.view().crop(area), shown.mutable_view().crop(area));
  };
  update({0, 0, 384, 32});
  EXPECT_EQ(read_markers(shown.view(), 8), 7);
  update({0, 32, 192, 32});
  EXPECT_FALSE(read_markers(shown.view(), 8));
  update({192, 32, 192, 32});
  EXPECT_EQ(read_markers(shown.view(), 8), 8);
}

}  // namespace
}  // namespace airpane::lab
