#include <gtest/gtest.h>

#include "common/base/errors.h"
#include "tests/tools/systems/pictures.h"
#include "tools/lab/systems/layers/layered_codec.h"
#include "tools/lab/systems/progressive/jpeg2000_codec.h"
#include "tools/lab/systems/progressive/tiny_codec.h"

namespace airpane::lab {
namespace {

constexpr size_t kAmpleRoom = 1 << 20;

Image decoded_prefix(StripCodec& codec, const CodedStrip& coded, size_t end, Size size) {
  Image shown(size);
  codec.decode(ByteView(coded.bytes).first(end), shown.mutable_view());
  return shown;
}

// Over a whole picture, from the first `layers` of each strip.
double error_with(StripCodec& codec, const Image& picture, size_t layers, double share_of_raw = 2) {
  Image shown(picture.size());
  for (const Rect strip : strips_of(picture.size(), codec.rows())) {
    const auto room = static_cast<size_t>(share_of_raw * 3 * strip.width * strip.height);
    const CodedStrip coded = codec.encode(picture.view().crop(strip), room);
    EXPECT_LE(coded.bytes.size(), room);
    codec.decode(ByteView(coded.bytes).first(coded.ends.at(layers - 1)), shown.mutable_view().crop(strip));
  }
  return mean_squared_error(picture.view(), shown.view());
}

TEST(TwoLayerJpegLs, BothLayersAreExactAndTheBaseErrsByAtMostN) {
  for (const char* pattern : {"noise", "bars", "video"}) {
    const Image strip = pattern_picture(pattern, {67, 13});
    const ColourPlanes exact = to_colour_planes(strip.view());
    for (const int near : {1, 2, 5, 63}) {
      LayeredCodec codec(near);
      const CodedStrip coded = codec.encode(strip.view(), 0);
      EXPECT_TRUE(
          same_colours(strip.view(), decoded_prefix(codec, coded, coded.ends.at(1), strip.size()).view()));
      const ColourPlanes base =
          LayeredCodec::decode_planes(ByteView(coded.bytes).first(coded.ends[0]), strip.size());
      int largest = 0;
      for (size_t plane = 0; plane < 3; ++plane) {
        for (size_t i = 0; i < strip.size().area(); ++i)
          largest = std::max(largest, std::abs(base[plane].samples[i] - exact[plane].samples[i]));
      }
      EXPECT_LE(largest, near) << pattern;
      EXPECT_GT(largest, 0) << pattern;
    }
  }
}

TEST(TinyCodec, EachAddedGroupLowersTheError) {
  const Image picture = pattern_picture("noise", {70, 20});
  TinyCodec codec;
  double last = HUGE_VAL;
  for (size_t groups = 1; groups <= TinyCodec::kGroups; ++groups) {
    const double error = error_with(codec, picture, groups);
    EXPECT_LT(error, last) << groups;
    last = error;
  }
}

// Grey, so that 4:2:0 loses nothing. The dots are far apart, which takes the code for long runs.
TEST(TinyCodec, AtItsFinestOnlyRoundingIsLost) {
  Image picture({2000, 8});
  for (const int x : {3, 700, 1999}) picture.mutable_view().row(x % 8)[x] = kColourBits;
  for (int y = 0; y < 8; ++y) std::fill_n(picture.mutable_view().row(y) + 800, 8, kColourBits);
  TinyCodec codec;
  EXPECT_LT(error_with(codec, picture, TinyCodec::kGroups), 0.01);
}

TEST(TinyCodec, ColourStaysWhereItWas) {
  Image picture({64, 8});
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 64; ++x)
      picture.mutable_view().row(y)[x] = static_cast<Pixel>(x / 2 * 8 << 16 | y / 2 * 80);
  }
  TinyCodec codec;
  EXPECT_LT(error_with(codec, picture, TinyCodec::kGroups), 1);
}

TEST(TinyCodec, RefusesAStripThatIsCutWithinAGroup) {
  const Image strip = pattern_picture("noise", {64, 8});
  TinyCodec codec;
  const CodedStrip coded = codec.encode(strip.view(), 0);
  EXPECT_THROW(decoded_prefix(codec, coded, coded.ends[3] - 4, strip.size()), Failure);
}

TEST(Jpeg2000, WantsNoWaveletOnTextAndOneOnFilmAndTheDetectorKnows) {
  constexpr double kShare = 0.13;
  for (const bool text : {true, false}) {
    const Image page = pattern_picture(text ? "scroll" : "video", {480, 270});
    const Image picture(page.view().crop({0, 128, 480, 32}));
    Jpeg2000Codec flat(0);
    Jpeg2000Codec wavelet(Jpeg2000Codec::kFilmLevels);
    Jpeg2000Codec tuned;
    const double without = error_with(flat, picture, 1, kShare);
    const double with = error_with(wavelet, picture, 1, kShare);
    EXPECT_EQ(without < with, text) << without << " against " << with;
    EXPECT_EQ(error_with(tuned, picture, 1, kShare), std::min(without, with));
  }
}

TEST(Jpeg2000, IsExactWithRoomAtAnySize) {
  Jpeg2000Codec codec;
  for (const Size size : {Size{1, 1}, Size{33, 3}, Size{600, 16}}) {
    const Image strip = pattern_picture("noise", size);
    const CodedStrip coded = codec.encode(strip.view(), kAmpleRoom);
    EXPECT_TRUE(same_colours(strip.view(), decoded_prefix(codec, coded, coded.ends.at(0), size).view()))
        << size.width;
  }
}

}  // namespace
}  // namespace airpane::lab
