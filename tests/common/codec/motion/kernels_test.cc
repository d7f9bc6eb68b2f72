#include "common/codec/motion/kernels.h"

#include "common/base/random.h"
#include "common/codec/encoder/mb_reader.h"
#include "tests/common/codec/every_target.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

class MotionKernelsTest : public testing::TestWithParam<SimdTarget> {
 protected:
  const MotionKernels plain_ = plain_motion_kernels();
  const MotionKernels fast_ = motion_kernels(GetParam());
};
AIRPANE_TEST_EVERY_TARGET(MotionKernelsTest);

TEST_P(MotionKernelsTest, SameBlockSeesEachColourOfEachPixel) {
  const Image original = test::make_picture(test::Content::kNoise, {19, 16}, 1);
  Image copy(original.view().crop({3, 0, 16, 16}));
  for (int place = 0; place < 256 * 4; ++place) {
    const int y = place / 64, byte = place % 4, rows = y % 2 == 0 ? 16 : 1 + place % 15;
    Pixel& pixel = copy.mutable_view().row(y)[place / 4 % 16];
    pixel ^= 0x80U << 8 * byte;
    for (const MotionKernels& kernels : {plain_, fast_}) {
      ASSERT_EQ(kernels.same_block(original.view().pixels + 3, 19, copy.view().pixels, 16, rows),
                byte == 3 || y >= rows);
    }
    pixel ^= 0x80U << 8 * byte;
  }
}

TEST_P(MotionKernelsTest, HashesMatchPlain) {
  for (const test::Content content : test::kEveryContent) {
    const Image image = test::make_picture(content, kWindowSize, 2);
    const ImageView view = image.view();
    WindowHashes expected, hashes;
    plain_.hash_window(view.pixels, view.stride, expected);
    fast_.hash_window(view.pixels, view.stride, hashes);
    EXPECT_EQ(hashes, expected);
    EXPECT_EQ(fast_.hash_block(view.row(5) + 7, view.stride), expected[5 * 16 + 7]);
  }
}

TEST_P(MotionKernelsTest, LumaIsTheEncoders) {
  const Image image = test::make_picture(test::Content::kNoise, {17, 16}, 3);
  MbSamples expected;
  MbReader().read_samples(image.view(), {0, 0}, expected);
  for (const MotionKernels& kernels : {plain_, fast_}) {
    MbPlane luma;
    kernels.load_luma(image.view().pixels, 17, luma);
    EXPECT_EQ(luma, expected.planes[0]);
  }
}

TEST_P(MotionKernelsTest, DifferencesMatchPlain) {
  Random random(4);
  for (int round = 0; round < 20; ++round) {
    MbPlane a, b;
    for (Sample& sample : a.samples) sample = static_cast<Sample>(round == 0 ? 0 : random.between(0, 255));
    for (Sample& sample : b.samples) sample = static_cast<Sample>(round == 0 ? 511 : random.between(0, 511));
    EXPECT_EQ(fast_.sad(a, b.samples, 16), plain_.sad(a, b.samples, 16));
    EXPECT_EQ(fast_.sad(a, b.samples + 1, 15), plain_.sad(a, b.samples + 1, 15));
    EXPECT_EQ(fast_.deviation(b), plain_.deviation(b));
    EXPECT_EQ(fast_.squared_error(a, b), plain_.squared_error(a, b));
  }
}

}  // namespace
}  // namespace airpane::codec
