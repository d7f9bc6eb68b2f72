#include "tools/lab/summary/picture_quality.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <span>

#include "common/base/process.h"
#include "common/base/random.h"
#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/support/scratch_folder.h"

namespace airpane::lab {
namespace {

double ffmpeg_ssim(const Image& source, const Image& shown) {
  const test::ScratchFolder folder;
  const Size size = source.size();
  // Its plain code, as FFmpeg 5.1's vector code calls any picture of one window exact.
  std::vector<std::string> command{"ffmpeg", "-nostdin", "-cpuflags", "0"};
  for (const Image* image : {&source, &shown}) {
    const std::string_view bytes(reinterpret_cast<const char*>(image->view().pixels),
                                 size.area() * sizeof(Pixel));
    command.insert(command.end(), {"-f", "rawvideo", "-pixel_format", "bgr0", "-video_size",
                                   fmt::format("{}x{}", size.width, size.height), "-i",
                                   folder.write(image == &source ? "source" : "shown", bytes)});
  }
  command.insert(command.end(),
                 {"-lavfi", "[0]format=gbrp[a];[1]format=gbrp[b];[a][b]ssim", "-f", "null", "-"});
  EXPECT_EQ(Process(command, {.errors = folder.path("log")}).wait(60s), 0);
  const std::string log = test::read_file(folder.path("log"));
  return std::stod(log.substr(log.rfind("All:") + 4));
}

// Each colour loses its own number of low bits, to noise.
Image roughened(Image image) {
  Random random(5);
  for (Pixel& pixel : std::span(image.mutable_view().pixels, image.size().area()))
    pixel ^= static_cast<Pixel>(random.next()) & 0xff1f073f;
  return image;
}

TEST(PictureQuality, SsimAgreesWithFfmpeg) {
  for (const auto& [content, size] : {std::pair(test::Content::kPhoto, Size{131, 77}),
                                      {test::Content::kText, {64, 48}},
                                      {test::Content::kSaturated, {8, 8}}}) {
    const Image source = test::make_picture(content, size, 1);
    const Image shown = roughened(source);
    EXPECT_NEAR(ssim(source.view(), shown.view()), ffmpeg_ssim(source, shown), 1e-4) << size.width;
  }
}

TEST(PictureQuality, OnlyEqualColoursAreExact) {
  const Image source = test::make_picture(test::Content::kPhoto, {200, 100}, 1);
  Image shown = source;
  shown.mutable_view().row(50)[50] ^= ~kColourBits;
  EXPECT_TRUE(compare_pictures(source.view(), shown.view()).exact());
  EXPECT_EQ(ssim(source.view(), shown.view()), 1);
  shown.mutable_view().row(50)[50] ^= 1;
  const PictureQuality nearly = compare_pictures(source.view(), shown.view());
  EXPECT_LT(nearly.psnr_db, kExactDb);
  EXPECT_LT(nearly.ssim, 1);
}

TEST(PictureQuality, APictureSmallerThanAWindowHasOnlyPsnr) {
  const Image source = test::make_picture(test::Content::kPhoto, {40, 7}, 1);
  const PictureQuality quality = compare_pictures(source.view(), roughened(source).view());
  EXPECT_TRUE(known(quality.psnr_db));
  EXPECT_FALSE(known(quality.ssim));
}

}  // namespace
}  // namespace airpane::lab
