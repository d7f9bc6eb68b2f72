// Random syntax goes to every target of our decoder, and through StreamWriter to FFmpeg.
#include <gtest/gtest.h>

#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_writer.h"
#include "tests/common/codec/random_stream/random_stream.h"
#include "tests/support/ffmpeg_decoder.h"

namespace airpane::codec {
namespace {

using test::Levels;
using Pictures = std::vector<std::vector<test::OwnedSlice>>;

struct Scenario {
  StreamFormat format;
  Levels levels = Levels::kLarge;
  int pictures = 20;
  double loss = 0;
};

// The slices of each picture are shuffled.
Pictures make_pictures(const Scenario& scenario) {
  Random random(scenario.format.size.area());
  Pictures pictures;
  for (int number = 0; number < scenario.pictures; ++number) {
    auto& slices =
        pictures.emplace_back(test::random_picture(random, scenario.format, number == 0, scenario.levels));
    for (size_t i = 1; i < slices.size(); ++i) std::swap(slices[i], slices[random.next() % (i + 1)]);
    std::erase_if(slices, [&](const auto&) { return random.chance(scenario.loss); });
  }
  return pictures;
}

Bytes dump_of(StreamFormat format, const Pictures& pictures) {
  StreamWriter writer;
  writer.restart(format);
  Bytes stream;
  for (const auto& slices : pictures) {
    for (const test::OwnedSlice& slice : slices) writer.add(slice.view());
    const ByteView bytes = writer.finish_picture();
    stream.insert(stream.end(), bytes.begin(), bytes.end());
  }
  return stream;
}

void decode_in_two_batches(Decoder& decoder, const std::vector<test::OwnedSlice>& owned) {
  std::vector<Slice> slices;
  slices.reserve(owned.size());
  for (const test::OwnedSlice& slice : owned) slices.push_back({.bytes = slice.bytes});
  ASSERT_TRUE(decoder.decode(std::span(slices).first(slices.size() / 3)));
  ASSERT_TRUE(decoder.decode(std::span(slices).subspan(slices.size() / 3)));
  for (size_t i = 0; i < slices.size(); ++i) ASSERT_EQ(slices[i].mbs, owned[i].mbs);
  decoder.finish_picture();
}

std::string first_difference(const test::FfmpegPicture& expected, const Decoder& decoder) {
  return decoder.film_samples() != nullptr ? test::first_difference(expected, *decoder.film_samples())
                                           : test::first_difference(expected, *decoder.samples());
}

void expect_agreement(const Scenario& scenario) {
  const Pictures pictures = make_pictures(scenario);
  const auto expected = test::decode_with_ffmpeg(dump_of(scenario.format, pictures), scenario.format.size);
  ASSERT_EQ(expected.size(), pictures.size());
  for (const SimdTarget target : supported_simd_targets()) {
    Decoder decoder(scenario.format, 2, target);
    Decoder with_samples({scenario.format.size, true, scenario.format.film}, 1, target);
    for (size_t number = 0; number < pictures.size(); ++number) {
      SCOPED_TRACE(testing::Message() << name_of(target) << ", picture " << number);
      ASSERT_NO_FATAL_FAILURE(decode_in_two_batches(with_samples, pictures[number]));
      ASSERT_EQ(first_difference(expected[number], with_samples), "");
      ASSERT_NO_FATAL_FAILURE(decode_in_two_batches(decoder, pictures[number]));
      ASSERT_EQ(mean_squared_error(decoder.picture(), expected[number].image.view()), 0);
    }
  }
}

TEST(FfmpegAgrees, OnLossyIntraSlices) { expect_agreement({{{160, 96}}}); }
TEST(FfmpegAgrees, OnLosslessIntraSlices) { expect_agreement({{{150, 77}}, Levels::kSmall}); }
TEST(FfmpegAgrees, OnLossyMotion) { expect_agreement({{{135, 112}, true}}); }
TEST(FfmpegAgrees, OnLosslessMotion) { expect_agreement({{{96, 65}, true}, Levels::kSmall}); }
TEST(FfmpegAgrees, OnOnePixel) { expect_agreement({{{1, 1}, true}}); }
TEST(FfmpegAgrees, WhenSlicesAreMissing) { expect_agreement({.format = {{200, 49}, true}, .loss = 0.5}); }
TEST(FfmpegAgrees, OnFilm) { expect_agreement({{{134, 112}, true, true}}); }
TEST(FfmpegAgrees, OnFilmWithSmallLevels) { expect_agreement({{{96, 66}, true, true}, Levels::kSmall}); }
TEST(FfmpegAgrees, OnTheSmallestFilm) { expect_agreement({{{2, 2}, true, true}}); }
TEST(FfmpegAgrees, WhenFilmSlicesAreMissing) {
  expect_agreement({.format = {{200, 82}, true, true}, .levels = Levels::kSmall, .loss = 0.4});
}
TEST(FfmpegAgrees, WhenNothingArrives) {
  expect_agreement({.format = {{7680, 17}}, .pictures = 2, .loss = 1});
}

}  // namespace
}  // namespace airpane::codec
