#include "sender/fan_out/shared_source.h"

#include <gmock/gmock.h>

#include <atomic>
#include <set>
#include <thread>

#include "common/base/errors.h"
#include "common/base/random.h"
#include "common/codec/encoder/mb_reader.h"

namespace airpane::sender {
namespace {

// Like a screen, it has one buffer. Each frame repaints a rectangle, and some change the size.
class PaintedSource : public FrameSource {
 public:
  void start(std::function<void()> on_frame) override {
    ++starts;
    wake = std::move(on_frame);
  }
  bool ready() const override { return offered > taken; }
  bool finished() const override { return taken == last; }
  std::optional<Frame> take() override {
    if (broken) throw Failure("the screen has gone");
    if (taken % 50 == 0) image_ = Image({random_.between(1, 100), random_.between(1, 60)});
    const Size size = image_.size();
    damage_ = {random_.between(0, size.width - 1), random_.between(0, size.height - 1), 30, 20};
    const MutableImageView area = image_.mutable_view().crop(intersection(damage_, Rect::of(size)));
    const auto colour = static_cast<Pixel>(random_.next()) & kColourBits;
    for (int y = 0; y < area.size.height; ++y) std::fill_n(area.row(y), area.size.width, colour);
    history[taken] = image_;
    return Frame{taken++, {}, 16ms, image_.view(), {&damage_, 1}};
  }

  static constexpr int kMostFrames = 300;
  std::vector<Image> history{kMostFrames};
  std::function<void()> wake;
  std::atomic<int> offered = 0;
  std::atomic<int> taken = 0;
  int last = kMostFrames;
  int starts = 0;
  bool broken = false;

 private:
  Random random_{1};
  Image image_;
  Rect damage_;
};

class Branches : public testing::Test {
 protected:
  bool is_true(const Frame& frame) const {
    const ImageView expected = source_.history[frame.index].view();
    const codec::MbGrid grid = codec::MbGrid::of(expected.size);
    std::vector<uint64_t> hashes(grid.count());
    for (int row = 0; row < grid.rows; ++row)
      codec::MbReader().hash(expected, {0, row},
                             std::span(hashes).subspan(grid.row(row).first, grid.columns));
    return frame.pixels.size == expected.size && same_colours(frame.pixels, expected) &&
           std::ranges::equal(frame.mb_hashes, hashes);
  }

  PaintedSource source_;
  SharedSource shared_{source_};
  SourceBranch quick_{shared_};
  SourceBranch slow_{shared_};
};

TEST_F(Branches, ShareOneStartAndOneCapture) {
  int wakes = 0;
  quick_.start([&] { ++wakes; });
  slow_.start([&] { ++wakes; });
  SourceBranch(shared_).start([&] { wakes += 100; });
  source_.offered = source_.last = 1;
  source_.wake();
  EXPECT_EQ(source_.starts, 1);
  EXPECT_EQ(wakes, 2);

  const Frame frame = quick_.take().value();
  EXPECT_TRUE(quick_.finished());
  EXPECT_FALSE(quick_.take());
  EXPECT_TRUE(slow_.ready());
  EXPECT_FALSE(slow_.finished());
  EXPECT_EQ(slow_.take().value().pixels.pixels, frame.pixels.pixels);
  EXPECT_TRUE(slow_.finished());
}

TEST_F(Branches, ASlowOneKeepsItsFrameWhileAQuickOneMovesOn) {
  Frame held;
  std::set<const Rect*> snapshots;
  for (int frame = 0; frame < PaintedSource::kMostFrames; ++frame) {
    ++source_.offered;
    if (frame % 7 == 0) held = slow_.take().value();
    const Frame newest = quick_.take().value();
    ASSERT_EQ(newest.index, frame);
    ASSERT_TRUE(is_true(newest)) << frame;
    ASSERT_TRUE(is_true(held)) << frame;
    snapshots.insert(newest.damage.data());
  }
  EXPECT_EQ(snapshots.size(), 3U);
}

TEST_F(Branches, GiveTrueFramesToSeveralThreads) {
  source_.offered = PaintedSource::kMostFrames;
  const auto read = [&](SourceBranch& branch) {
    branch.start({});
    int64_t last = -1;
    while (!branch.finished()) {
      const std::optional<Frame> frame = branch.take();
      if (!frame) continue;
      EXPECT_GT(frame->index, std::exchange(last, frame->index));
      EXPECT_TRUE(is_true(*frame));
    }
    EXPECT_EQ(last, PaintedSource::kMostFrames - 1);
  };
  const std::jthread other(read, std::ref(slow_));
  read(quick_);
}

TEST_F(Branches, AllHearOfABrokenSource) {
  source_.offered = 1;
  source_.broken = true;
  EXPECT_THROW(quick_.take(), Failure);
  source_.offered = 0;
  EXPECT_TRUE(slow_.ready());
  EXPECT_THROW(slow_.take(), Failure);
}

}  // namespace
}  // namespace airpane::sender
