#include <gmock/gmock.h>

#include "receiver/display/compositor.h"
#include "receiver/display/picture_exchange.h"
#include "tests/receiver/output/test_pictures.h"

namespace airpane::receiver {
namespace {

Image scale_whole(ImageView source, Size size) {
  Image result(size);
  Scaler(source.size, size).scale(source, result.mutable_view(), Rect::of(size));
  return result;
}

// The definition of scaling by area, for one channel of one pixel.
double mean_under(ImageView source, Size size, int x, int y, int shift) {
  const auto share = [](int old_index, int from, int new_index, int to) {
    const int overlap =
        std::min((old_index + 1) * to, (new_index + 1) * from) - std::max(old_index * to, new_index * from);
    return std::max(overlap, 0) / static_cast<double>(from);
  };
  double mean = 0;
  for (int j = 0; j < source.size.height; ++j) {
    const double down = share(j, source.size.height, y, size.height);
    for (int i = 0; down > 0 && i < source.size.width; ++i) {
      mean += down * share(i, source.size.width, x, size.width) * (source.row(j)[i] >> shift & 255);
    }
  }
  return mean;
}

TEST(Letterbox, CentresThePictureAndKeepsItsShape) {
  EXPECT_EQ(letterbox({1920, 1080}, {1920, 1200}), (Rect{0, 60, 1920, 1080}));
  EXPECT_EQ(letterbox({1366, 767}, {1366, 767}), (Rect{0, 0, 1366, 767}));
  EXPECT_EQ(letterbox({400, 300}, {1000, 600}), (Rect{100, 0, 800, 600}));
  EXPECT_EQ(letterbox({7680, 1}, {100, 101}), (Rect{0, 50, 100, 1}));
  EXPECT_TRUE(letterbox({}, {100, 100}).empty());
}

TEST(Scaler, EachPixelIsTheMeanOfWhatItCovers) {
  Random random(1);
  for (int round = 0; round < 60; ++round) {
    const TestPictures source({random.between(1, 24), random.between(1, 24)}, random.next());
    const Size size{random.between(1, 24), random.between(1, 24)};
    const Image result = scale_whole(source.pixels(), size);
    for (int i = 0; i < size.width * size.height; ++i) {
      const int shift = i % 3 * 8;
      ASSERT_NEAR(result.view().pixels[i] >> shift & 255,
                  mean_under(source.pixels(), size, i % size.width, i / size.width, shift), 3);
    }
  }
}

TEST(Scaler, WhiteStaysWhiteAtAnyRatio) {
  Image white({1000, 7});
  fill(white.mutable_view(), kColourBits);
  for (const Size size : {Size{1, 1}, Size{333, 5}, Size{1001, 20}}) {
    Image expected(size);
    fill(expected.mutable_view(), kColourBits);
    EXPECT_TRUE(same_colours(scale_whole(white.view(), size).view(), expected.view()));
  }
}

TEST(Compositor, RedrawingWhatChangedEqualsRedrawingAll) {
  Random random(2);
  for (int round = 0; round < 100; ++round) {
    TestPictures source({random.between(1, 40), random.between(1, 40)}, random.next());
    const Size size =
        round % 4 == 0 ? source.pixels().size : Size{random.between(1, 60), random.between(1, 60)};
    Layer layer{.area = random_rect(size, random)};
    layer.pixels = Image(layer.area.size());
    fill(layer.pixels.mutable_view(), 0x80336699);
    Scene scene{size, source.next().pixels, letterbox(source.pixels().size, size), {}, {&layer, 1}, true};
    Compositor compositor;
    Image stepwise(size);
    compositor.draw(scene, stepwise.mutable_view());

    source.scribble(random_rect(source.pixels().size, random));
    source.scribble(random_rect(source.pixels().size, random));
    layer.repainted = random.chance(0.5);
    if (layer.repainted) fill(layer.pixels.mutable_view(), 0x40ff0000);
    scene.changed = source.next().changed;
    scene.whole = false;
    compositor.draw(scene, stepwise.mutable_view());

    Image at_once(size);
    scene.whole = true;
    Compositor().draw(scene, at_once.mutable_view());
    ASSERT_TRUE(same_colours(stepwise.view(), at_once.view())) << "round " << round;
  }
}

class Exchange : public testing::Test {
 protected:
  // Takes an update, and copies only its changed areas to `screen`.
  void take() {
    exchange.take(update, [this](Size size) {
      canvas = Image(size);
      screen = Image(size);
      return canvas.mutable_view();
    });
    for (const Rect area : update.changed.rects()) {
      copy_pixels(update.canvas.crop(area), screen.mutable_view().crop(area));
    }
  }

  PictureExchange exchange;
  PictureExchange::Update update;
  Image canvas;
  Image screen;
};

TEST_F(Exchange, AFreeCanvasGetsThePixelsAtOnce) {
  TestPictures source({20, 10});
  exchange.put(source.next());
  take();
  exchange.release();
  source.scribble({3, 4, 5, 6});
  exchange.put(source.next());
  EXPECT_TRUE(same_colours(canvas.view(), source.pixels()));
  take();
  EXPECT_THAT(update.changed.rects(), testing::ElementsAre(Rect{3, 4, 5, 6}));
}

TEST_F(Exchange, ShowsOnlyWholePicturesInAnyInterleaving) {
  Random random(3);
  TestPictures source({40, 30});
  const auto put_some = [&] {
    for (int count = random.between(0, 3); count > 0; --count) {
      if (random.chance(0.1)) source.resize({random.between(39, 40), 30});
      const Size size = source.pixels().size;
      source.scribble(random_rect(size, random));
      for (int dots = random.chance(0.1) ? 300 : 0; dots > 0; --dots) {
        source.scribble({random.between(0, size.width - 1), random.between(0, size.height - 1), 1, 1});
      }
      exchange.put(source.next());
    }
  };
  exchange.put(source.next());
  int64_t serial = 0;
  for (int round = 0; round < 300; ++round) {
    put_some();
    take();
    const Image taken(source.pixels());
    put_some();
    ASSERT_TRUE(same_colours(update.canvas, taken.view()));
    ASSERT_TRUE(same_colours(screen.view(), taken.view()));
    for (const PictureInfo& info : update.pictures) ASSERT_EQ(info.serial, serial++);
    exchange.release();
  }
}

}  // namespace
}  // namespace airpane::receiver
