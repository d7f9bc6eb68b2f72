#include <gmock/gmock.h>

#include "receiver/display/compositor.h"
#include "receiver/display/screens.h"
#include "receiver/display/theme.h"
#include "tests/receiver/output/desktop.h"
#include "tests/receiver/output/x11_probe.h"

namespace airpane::receiver {
namespace {

const Invitation kInvitation{"Hall", {"192.0.2.7", "hall.local"}, "k7fm-2xqp-9hda"};

// The box around all pixels of one colour.
Rect extent_of(ImageView image, Colour colour) {
  Rect extent;
  for (int y = 0; y < image.size.height; ++y) {
    for (int x = 0; x < image.size.width; ++x) {
      if ((image.row(y)[x] & kColourBits) == colour.rgb) extent = bounding_box(extent, {x, y, 1, 1});
    }
  }
  return extent;
}

TEST(Painter, NamesStayTextOnOneLineWithinTheirRoom) {
  Painter painter({300, 100}, 1);
  const TextStyle style{30, theme::kWhite, Face::kBold, Align::kCentre, 200};
  EXPECT_GT(painter.text_width("<b>x</b>", style), 4 * painter.text_width("x", style));
  painter.text("\xff\n\x1b[2J<span>" + std::string(500, 'W'), {150, 50}, style);
  const Rect ink = extent_of(painter.finish().view(), theme::kWhite);
  EXPECT_GT(ink.width, 150);
  EXPECT_EQ(intersection(ink, {50, 20, 200, 40}), ink);
}

TEST(Screens, EachPartOfTheInvitationShows) {
  const auto paint = [](const Invitation& invitation) {
    return paint_waiting_screen({640, 360}, {.invitation = invitation}).pixels;
  };
  const Image usual = paint(kInvitation);
  for (const Invitation& other :
       {Invitation{"Hell", kInvitation.addresses, kInvitation.code},
        Invitation{"Hall", {"192.0.2.8", "hall.local"}, kInvitation.code},
        Invitation{"Hall", {"192.0.2.7"}, kInvitation.code},
        Invitation{"Hall", kInvitation.addresses, "k7fm-2xqp-9hdb"}, Invitation{}}) {
    EXPECT_FALSE(same_colours(paint(other).view(), usual.view()));
  }
  EXPECT_GT(extent_of(usual.view().crop({0, 180, 640, 180}), theme::kBlue).width, 320)
      << "the code is too small";
}

TEST(Screens, FitWindowsOfAnyShape) {
  for (const Size window : {Size{1, 1}, Size{320, 180}, Size{30, 900}, Size{900, 30}}) {
    for (const Layer& layer :
         {paint_waiting_screen(window, {}), paint_link_lost(window, {}), paint_key_help(window, false),
          paint_tint_legend(window), paint_graphs(window, {})}) {
      EXPECT_EQ(layer.pixels.size(), layer.area.size());
      EXPECT_EQ(intersection(layer.area, Rect::of(window)), layer.area);
    }
  }
}

TEST(BlockMap, RemembersWhatSkippedBlocksHold) {
  BlockMap map;
  map.reset({50, 10});
  EXPECT_FALSE(map.quality());
  const Instant start = Clock::now();
  map.apply(Bytes{kExactBlock, 30, 40, 20}, start);
  map.apply(Bytes{kSkippedBlock, kSkippedBlock, kExactBlock, kConcealedBlock}, start + 1s);
  map.apply(Bytes{1, 2, 3}, start + 1s);
  std::vector<BlockState> states;
  for (size_t i = 0; i < map.count(); ++i) states.push_back(map.state(i, start + 1s));
  EXPECT_THAT(states, testing::ElementsAre(BlockState::kSkipped, BlockState::kLossy, BlockState::kExact,
                                           BlockState::kConcealed));
  EXPECT_EQ(map.area(3), (Rect{48, 0, 2, 10}));
  EXPECT_THAT(map.quality(), testing::Optional(testing::FieldsAre(10, 2.0 / 3)));
}

TEST(History, SumsEachStepAndForgetsTheOld) {
  History history;
  const Instant start{1000s};
  const auto add = [&](Duration at, Duration latency, bool refinement) {
    const PictureInfo info{
        .refinement = refinement, .bytes = 100, .times = {.captured = start + at - latency}};
    history.add({info, start + at}, Quality{7, 0.5});
  };
  add(10ms, 5ms, false);
  add(30ms, 3ms, false);
  add(50ms, 900ms, true);
  history.advance(start + 250ms);
  const History::Step& busy = history[History::kSteps - 2];
  EXPECT_THAT(busy, testing::FieldsAre(2, 8ms, 5ms, DataSize::bytes(300), testing::Ne(std::nullopt)));
  EXPECT_EQ(history[History::kSteps - 1].frames, 0);
  history.advance(start + 1h);
  for (size_t i = 0; i < History::kSteps; ++i) {
    ASSERT_EQ(history[i].received, DataSize());
    ASSERT_THAT(history[i].quality, testing::Optional(testing::FieldsAre(7, 0.5)));
  }
}

TEST(Window, TheInvitationShowsWheneverThereIsNoPicture) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  const Image waiting = paint_waiting_screen(kScreen, {.invitation = kInvitation}).pixels;
  outputs->show_waiting(kInvitation);
  ASSERT_TRUE(desktop.shows(waiting.view()));
  EXPECT_TRUE(pointer_is_visible());
  outputs->show_connected("laptop", false);
  TestPictures source(kScreen);
  outputs->push(source.next());
  ASSERT_TRUE(desktop.shows(source.pixels()));
  EXPECT_FALSE(pointer_is_visible());
  outputs->show_waiting(kInvitation);
  ASSERT_TRUE(desktop.shows(waiting.view()));
  EXPECT_TRUE(pointer_is_visible());
  outputs->show_connected("next", false);
  EXPECT_TRUE(desktop.shows(
      paint_waiting_screen(kScreen, {LinkStatus::Phase::kConnected, kInvitation, "next"}).pixels.view()));
}

TEST(Window, KeysToggleTheHelpAndTheLiveGraphs) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  TestPictures source(kScreen);
  source.paint(Rect::of(kScreen), 0xffffff);
  outputs->push(source.next());
  ASSERT_TRUE(desktop.shows(source.pixels()));
  desktop.press("h");
  EXPECT_TRUE(test::eventually([&] { return desktop.pixel(240, 40) < 0x400000; }));
  desktop.press("Escape");
  ASSERT_TRUE(desktop.shows(source.pixels()));
  desktop.press("g");
  ASSERT_TRUE(test::eventually([&] { return desktop.pixel(172, 100) < 0x400000; }));
  outputs->push(source.next());
  for (int step = 0; step < 2; ++step) {
    const Image before = desktop.display.screenshot();
    EXPECT_TRUE(
        test::eventually([&] { return !same_colours(desktop.display.screenshot().view(), before.view()); }));
  }
  desktop.press("g");
  EXPECT_TRUE(desktop.shows(source.pixels()));
}

TEST(Window, TheTintShowsEachBlocksState) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  TestPictures source(kScreen);
  source.paint(Rect::of(kScreen), 0);
  Bytes codes(20 * 13, kSkippedBlock);
  codes[1] = 25;
  codes[2] = kConcealedBlock;
  const auto push = [&] {
    DecodedPicture picture = source.next();
    picture.blocks = codes;
    outputs->push(picture);
  };
  const auto block_is = [&](int column, BlockState state) {
    const Colour tint = tint_of(state);
    return near(desktop.pixel(column * 16 + 8, 8),
                blend(0, tint.rgb, static_cast<uint32_t>(tint.opacity * 255)));
  };
  push();
  desktop.press("b");
  ASSERT_TRUE(test::eventually([&] { return block_is(1, BlockState::kLossy); }));
  EXPECT_TRUE(block_is(0, BlockState::kSkipped));
  EXPECT_TRUE(block_is(2, BlockState::kConcealed));
  codes[1] = kExactBlock;
  EXPECT_TRUE(test::eventually([&] {
    push();
    return block_is(1, BlockState::kExact);
  }));
  EXPECT_TRUE(test::eventually([&] { return block_is(1, BlockState::kSkipped); }));
  desktop.press("b");
  EXPECT_TRUE(desktop.shows(source.pixels()));
}

TEST(Window, HoldsTheScreensaverOffOnlyWhileStreaming) {
  Desktop desktop(kScreen);
  RunningOutputs outputs({.window = kFullscreen});
  outputs->show_connected("laptop", false);
  TestPictures source(kScreen);
  outputs->push(source.next());
  ASSERT_TRUE(desktop.shows(source.pixels()));
  start_screensaver_after_one_idle_second();
  std::this_thread::sleep_for(1200ms);
  EXPECT_FALSE(screensaver_is_on());
  outputs->show_waiting(kInvitation);
  EXPECT_TRUE(test::eventually(screensaver_is_on));
  outputs->show_connected("laptop", false);
  EXPECT_TRUE(test::eventually([] { return !screensaver_is_on(); })) << "a new sender wakes the screen";
}

}  // namespace
}  // namespace airpane::receiver
