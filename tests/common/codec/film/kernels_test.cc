#include "common/codec/film/kernels.h"

#include <gtest/gtest.h>

#include <cstring>

#include "common/base/random.h"
#include "common/codec/film_encoder/level_chooser.h"
#include "tests/common/codec/every_target.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec::film {
namespace {

// Odd, so that no row is aligned.
constexpr ptrdiff_t kStride = 67;
constexpr ptrdiff_t kMiddle = 9 * kStride + 9;
constexpr int kRounds = 120;

class FilmKernelsTest : public testing::TestWithParam<SimdTarget> {
 protected:
  // In turn: noise, only 0 and 255, and a flat area under grain.
  Bytes samples(int round) {
    Bytes bytes(32 * kStride);
    const int level = random_.between(0, 243), grain = random_.between(1, 12);
    for (uint8_t& byte : bytes) {
      const int kinds[] = {random_.between(0, 255), 255 * random_.between(0, 1),
                           level + random_.between(0, grain)};
      byte = static_cast<uint8_t>(kinds[round % 3]);
    }
    return bytes;
  }

  // Runs call(kernels, bytes) with each table, on a copy of its own.
  template <typename Call>
  bool write_the_same(const Bytes& start, const Call& call) const {
    Bytes from_plain = start, from_fast = start;
    call(plain_, from_plain.data());
    call(fast_, from_fast.data());
    return from_plain == from_fast;
  }

  Random random_{1};
  FilmKernels plain_ = film_kernels(SimdTarget::kPlain);
  FilmKernels fast_ = film_kernels(GetParam());
};

TEST_P(FilmKernelsTest, ColourMatchesPlain) {
  constexpr Size kSize{48, kMbSize};
  for (const test::Content content : test::kEveryContent) {
    const Image source = test::make_picture(content, kSize, 1);
    MbBytes from_plain[3] = {}, from_fast[3] = {};
    plain_.from_pixels(source.view().pixels, source.view().stride, 3, from_plain);
    fast_.from_pixels(source.view().pixels, source.view().stride, 3, from_fast);
    EXPECT_EQ(std::memcmp(from_plain, from_fast, sizeof from_plain), 0);
  }
  for (int round = 0; round < 9; ++round) {
    const Bytes from = samples(round);
    const auto converted = [&](const FilmKernels& kernels) {
      Image image(kSize);
      kernels.to_pixels({from.data(), from.data() + 20 * kStride, kStride}, kSize.width,
                        image.mutable_view().pixels, image.view().stride);
      return image;
    };
    EXPECT_TRUE(same_colours(converted(plain_).view(), converted(fast_).view())) << round;
  }
}

TEST_P(FilmKernelsTest, InterpolationMatchesPlain) {
  for (int round = 0; round < 3 * 64; ++round) {
    const Bytes from = samples(round);
    const int x = round / 3 % 8, y = round / 24;
    ASSERT_TRUE(write_the_same(
        from,
        [&](const FilmKernels& kernels, uint8_t* to) {
          kernels.interpolate_luma(from.data() + kMiddle, kStride, x % 4, y % 4, to + 1, kStride);
          kernels.interpolate_chroma(from.data() + kMiddle, kStride, x, y, to + 30, kStride);
        }))
        << x << ", " << y;
  }
}

TEST_P(FilmKernelsTest, IntraPredictionMatchesPlain) {
  const Bytes from = samples(0);
  IntraTaps taps{};
  gather_taps(from.data() + kMiddle, kStride, {true, true, true, true}, taps);
  for (int mode = 0; mode < kLumaModes; ++mode) {
    EXPECT_TRUE(write_the_same(from, [&](const FilmKernels& kernels, uint8_t* to) {
      kernels.predict_intra(taps, static_cast<LumaMode>(mode), to);
    })) << mode;
  }
}

TEST_P(FilmKernelsTest, ComparisonsMatchPlain) {
  for (int round = 0; round < kRounds; ++round) {
    // The last round has the largest sums.
    const Bytes a = round + 1 < kRounds ? samples(round) : Bytes(32 * kStride, 255);
    const Bytes b = round + 1 < kRounds ? samples(round / 3) : Bytes(32 * kStride, 0);
    const int count = 64 * random_.between(1, 4);
    const auto results = [&](const FilmKernels& kernels) {
      return std::tuple(kernels.rough_sad(a.data(), b.data() + kMiddle, kStride),
                        kernels.rough_sads_around(a.data(), b.data() + kMiddle, kStride),
                        kernels.packed_sad(a.data(), b.data(), count),
                        kernels.packed_ssd(a.data(), b.data(), count),
                        kernels.prediction_error(a.data(), b.data()), kernels.gradients(a.data(), b.data()));
    };
    ASSERT_EQ(results(fast_), results(plain_)) << round;
  }
}

TEST_P(FilmKernelsTest, ForwardTransformsMatchPlain) {
  for (int round = 0; round < kRounds; ++round) {
    const Bytes a = samples(round), b = samples(round / 3);
    const QpTerms& terms = QpTerms::of({kFinestFilmQp.value + round / 3});
    const auto results = [&](const FilmKernels& kernels) {
      Tile luma{}, chroma{};
      const TileMask luma_mask = kernels.transform_luma(a.data(), b.data(), terms.luma, luma);
      const TileMask chroma_mask = kernels.transform_chroma(a.data(), b.data(), terms.chroma, chroma);
      return std::tuple(luma_mask, luma, chroma_mask, chroma);
    };
    ASSERT_EQ(results(fast_), results(plain_)) << round;
  }
}

// Even coefficients that no conformant stream has.
TEST_P(FilmKernelsTest, InverseTransformsMatchPlainAndClearTheirTile) {
  for (int round = 0; round < kRounds; ++round) {
    const int largest = (1 << round % 16) - 1;
    Tile coefficients{};
    for (int16_t& value : coefficients.at)
      value = static_cast<int16_t>(random_.between(-largest - 1, largest));
    ASSERT_TRUE(write_the_same(samples(round), [&](const FilmKernels& kernels, uint8_t* to) {
      Tile luma = coefficients, chroma = coefficients;
      kernels.add_luma(luma, to + 1, kStride);
      kernels.add_chroma(chroma, to + 30, kStride);
      EXPECT_TRUE(luma == Tile{} && chroma == Tile{});
    })) << round;
  }
}

TEST_P(FilmKernelsTest, EdgeFiltersMatchPlain) {
  int changed = 0;
  for (int round = 0; round < 4 * kRounds; ++round) {
    const auto any = [&](int lowest, int highest) {
      return static_cast<int16_t>(random_.between(lowest, highest));
    };
    const Edge edge{
        any(4, round % 5 == 0 ? 255 : 20), any(2, 18), {any(-1, 3), any(-1, 25)}, random_.chance(0.3)};
    const Bytes start = samples(round % 8 == 0 ? round : 2);
    ASSERT_TRUE(write_the_same(start, [&](const FilmKernels& kernels, uint8_t* to) {
      kernels.filter_luma[round % 2](to + kMiddle, kStride, edge);
      kernels.filter_chroma[round % 2](to + kMiddle + 30, kStride, edge);
      changed += int{!std::equal(start.begin(), start.end(), to)};
    })) << round;
  }
  EXPECT_GT(changed, 4 * kRounds);
}

AIRPANE_TEST_EVERY_TARGET(FilmKernelsTest);

TEST(FilmColour, IsFullRangeBt601) {
  Random random(1);
  for (int round = 0; round < 5000; ++round) {
    const int luma = random.between(0, 255), cb = random.between(-128, 127), cr = random.between(-128, 127);
    const double wanted[] = {luma + 1.772 * cb, luma - 0.344136 * cb - 0.714136 * cr, luma + 1.402 * cr};
    const Pixel pixel = colour::pixel_of(luma, cb + 128, cr + 128);
    for (int channel = 0; channel < 3; ++channel) {
      ASSERT_NEAR(pixel >> 8 * channel & 255, std::clamp(wanted[channel], 0.0, 255.0), 0.55);
    }
  }
}

}  // namespace
}  // namespace airpane::codec::film
