#include "tools/lab/measure/picture_sampler.h"

#include <gtest/gtest.h>

#include <cmath>

namespace airpane::lab {
namespace {

Image grey(Pixel level) {
  Image image({40, 51});
  std::fill_n(image.mutable_view().pixels, image.size().area(), level * 0x010101);
  return image;
}

TEST(PictureSampler, JudgesAPictureByTheFrameOfItsNumber) {
  PictureSampler sampler;
  for (Pixel number = 0; number <= 10; ++number) sampler.keep(number, grey(number).view());
  EXPECT_TRUE(std::isinf(sampler.compare(5, grey(5).view()).value_or(0)));
  EXPECT_NEAR(sampler.compare(10, grey(5).view()).value_or(0), 34.15, 0.01);
  EXPECT_FALSE(sampler.compare(11, grey(11).view()));
}

}  // namespace
}  // namespace airpane::lab
