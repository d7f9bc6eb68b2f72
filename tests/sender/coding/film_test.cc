// The film format, from source pixels to the decoder and to FFmpeg.
#include <gtest/gtest.h>

#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/sender/coding/stage/scenes.h"
#include "tests/sender/coding/stage/stage.h"
#include "tests/support/ffmpeg_decoder.h"

namespace airpane::sender {
namespace {

// Two bands, and a part of an MB at both ends.
constexpr Size kPanSize{202, 170};
constexpr codec::Qp kFilmQp{24};

class Film : public testing::Test {
 protected:
  Image next_frame() {
    ++frame_;
    return scenes_.film(frame_ * 13, frame_ * -6, frame_);
  }

  DataSize play(int frames, codec::Qp qp = kFilmQp) {
    DataSize size;
    while (frames-- > 0) {
      stage_.show(next_frame());
      stage_.use_film(true);
      size = stage_.send(qp);
    }
    return size;
  }

  void expect_ffmpeg_to_agree() {
    const auto judged = test::decode_with_ffmpeg(stage_.dump(), kPanSize);
    ASSERT_EQ(judged.size(), stage_.decoded().size());
    for (size_t i = 0; i < judged.size(); ++i) {
      ASSERT_TRUE(same_colours(judged[i].image.view(), stage_.decoded()[i].view())) << "picture " << i;
    }
  }

  // With no order to code it.
  bool looks_like_film_after(int frames, const std::function<Image()>& source) {
    while (frames-- > 0) {
      stage_.show(source());
      stage_.send(std::nullopt);
    }
    return stage_.coder().looks_like_film();
  }

  Image frame_with_text(Rect area) {
    Image frame = next_frame();
    copy_pixels(scenes_.page(0).view().crop(area), frame.mutable_view().crop(area));
    return frame;
  }

  test::Scenes scenes_{kPanSize};
  test::Stage stage_{kPanSize, CodingMode::kAuto};
  int frame_ = 0;
};

TEST_F(Film, FfmpegAgreesOnEveryContentAndQuantiser) {
  for (const codec::Qp qp : {codec::kFinestFilmQp, codec::Qp{30}, codec::kCoarsestFilmQp}) {
    for (const test::Content content : test::kEveryContent) {
      stage_.show(test::make_picture(content, kPanSize, 3));
      stage_.use_film(true);
      stage_.send(qp);
    }
    play(3, qp);
  }
  expect_ffmpeg_to_agree();
}

TEST_F(Film, APanCostsAFractionOfItsFirstPictureAndItsErrorDoesNotBuildUp) {
  const DataSize first = play(1);
  play(4);
  const double early_db = stage_.psnr();
  EXPECT_LT(play(40), first * 0.35);
  EXPECT_GT(early_db, 37);
  EXPECT_GT(stage_.psnr(), early_db - 0.5);
  EXPECT_NEAR(psnr_db(stage_.coder().film_error()), stage_.psnr(), 0.3);
}

TEST_F(Film, TakesFewerBytesThanTheScreenFormatForABetterPicture) {
  test::Stage screen(kPanSize, CodingMode::kMotion);
  DataSize screen_size;
  for (int frame = 0; frame < 8; ++frame) {
    screen.show(next_frame());
    screen_size = screen.send(codec::Qp{33});
  }
  frame_ = 0;
  EXPECT_LT(play(8, codec::Qp{30}), screen_size);
  EXPECT_GT(stage_.psnr(), screen.psnr() + 1);
}

TEST_F(Film, TheStreamDoesNotDependOnThreadsOrSteps) {
  test::Stage threaded(kPanSize, CodingMode::kAuto, 3);
  for (size_t frame = 0; frame < 6; ++frame) {
    threaded.show(next_frame());
    threaded.use_film(true);
    const std::vector<UnitOrder> rows = threaded.rows(kFilmQp);
    threaded.code(std::span(rows).first(2 * frame));
    threaded.code(std::span(rows).subspan(2 * frame));
    threaded.finish_picture();
  }
  frame_ = 0;
  play(6);
  EXPECT_TRUE(std::ranges::equal(threaded.dump(), stage_.dump()));
}

TEST_F(Film, ALossIsGoneOnePictureAfterItIsReported) {
  play(3);
  const double sound_db = stage_.psnr();
  const PictureNumber picture = stage_.coder().open_picture();
  std::optional<codec::MbRange> lost;
  stage_.arrives = [&](codec::MbRange mbs) { return std::exchange(lost, lost.value_or(mbs)).has_value(); };
  play(3);
  ASSERT_LT(stage_.psnr(), sound_db - 5);

  stage_.coder().mark_lost(picture, lost.value());
  play(1);
  EXPECT_GT(stage_.psnr(), sound_db - 0.5);
  expect_ffmpeg_to_agree();
}

TEST_F(Film, AChangeOfFormatKeepsThePictureWhereItCodesNothing) {
  stage_.show(next_frame());
  stage_.send(codec::kLosslessQp);
  stage_.use_film(true);
  stage_.code(std::span<const UnitOrder>(stage_.rows(kFilmQp)).first(3));
  stage_.finish_picture();
  EXPECT_GT(stage_.psnr(), 40);

  play(2);
  const Image last = stage_.decoded().back();
  stage_.use_film(false);
  stage_.send(std::nullopt);
  EXPECT_TRUE(same_colours(stage_.decoded().back().view(), last.view()));
  stage_.send(codec::kLosslessQp, kNever);
  EXPECT_TRUE(stage_.exact());
  expect_ffmpeg_to_agree();
}

TEST_F(Film, StartsOnlyAfterSeveralFrames) {
  EXPECT_FALSE(looks_like_film_after(2, [&] { return next_frame(); }));
  EXPECT_TRUE(looks_like_film_after(2, [&] { return next_frame(); }));
}

TEST_F(Film, DoesNotStartOnAScrollingPage) {
  EXPECT_FALSE(looks_like_film_after(8, [&] { return scenes_.page(5 * ++frame_); }));
}

TEST_F(Film, DoesNotStartBesideText) {
  EXPECT_FALSE(looks_like_film_after(8, [&] { return frame_with_text({0, 0, 192, 32}); }));
}

TEST_F(Film, TakesACaptionOverItForAPartOfIt) {
  constexpr Size kSize{480, 320};
  const test::Scenes scenes(kSize);
  for (const auto& [text, is_caption] :
       {std::pair{Rect{0, 160, 192, 16}, true}, {{96, 96, 192, 96}, false}}) {
    test::Stage stage(kSize, CodingMode::kAuto);
    for (int frame = 0; frame < 5; ++frame) {
      Image image = scenes.film(frame * 13, 0, frame);
      copy_pixels(scenes.page(0).view().crop(text), image.mutable_view().crop(text));
      stage.show(image);
      stage.send(std::nullopt);
    }
    EXPECT_EQ(stage.coder().looks_like_film(), is_caption);
  }
}

TEST_F(Film, OutlastsTextThatFlashesUpButNotTextThatStays) {
  play(40);
  EXPECT_TRUE(looks_like_film_after(10, [&] { return frame_with_text({0, 128, 192, 16}); }));
  EXPECT_FALSE(looks_like_film_after(25, [&] { return frame_with_text({0, 128, 192, 16}); }));
}

TEST(FilmFormat, IsRefusedForOddSizesAndInIntraMode) {
  for (const auto& [size, mode] :
       {std::pair{Size{33, 32}, CodingMode::kMotion}, {{32, 32}, CodingMode::kIntra}}) {
    test::Stage stage(size, mode);
    stage.show(test::Scenes(size).film(0, 0, 0));
    stage.use_film(true);
    EXPECT_FALSE(stage.coder().format().film);
  }
}

}  // namespace
}  // namespace airpane::sender
