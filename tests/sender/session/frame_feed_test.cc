#include "sender/session/frame_feed.h"

#include <gmock/gmock.h>

#include "tests/sender/session/stripe_source.h"

namespace airpane::sender {
namespace {

class Feed : public testing::Test {
 protected:
  void capture() {
    source_.offer({});
    feed_.request_frame();
    ASSERT_TRUE(feed_.capture_due());
    feed_.handle_captured(source_.take());
  }
  static std::vector<Rect> damage_for(FrameReader& reader) {
    const Frame* frame = reader.begin_picture();
    reader.end_picture();
    return frame == nullptr ? std::vector<Rect>() : std::vector(frame->damage.begin(), frame->damage.end());
  }

  StripeSource source_;
  FrameFeed feed_{source_};
};

TEST_F(Feed, AReaderThatMissedAFrameGetsWholeDamage) {
  FrameReader quick(feed_);
  FrameReader slow(feed_);
  for (const int y : {0, 16}) {
    capture();
    EXPECT_THAT(damage_for(quick), testing::ElementsAre(Rect{0, y, 48, 16}));
  }
  EXPECT_THAT(damage_for(quick), testing::IsEmpty());
  EXPECT_THAT(damage_for(slow), testing::ElementsAre(Rect::of(StripeSource::kSize)));
}

TEST_F(Feed, AReaderBorrowsThePixelsSoACaptureWaitsForItsPicture) {
  FrameReader first(feed_);
  capture();
  EXPECT_EQ(first.begin_picture()->pixels.pixels, source_.pixels().pixels);
  const FrameReader newcomer(feed_);
  EXPECT_TRUE(newcomer.has_new());
  feed_.request_frame();
  EXPECT_FALSE(feed_.capture_due());
  first.end_picture();
  EXPECT_TRUE(feed_.capture_due());
}

TEST_F(Feed, AReaderThatEndsInMidPictureHoldsNothingUp) {
  capture();
  FrameReader(feed_).begin_picture();
  feed_.request_frame();
  EXPECT_TRUE(feed_.capture_due());
}

}  // namespace
}  // namespace airpane::sender
