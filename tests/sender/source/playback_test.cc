#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <thread>

#include "common/base/file_descriptor.h"
#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// Frames of 2x1 pixels; each byte of frame N is N.
constexpr Size kRawSize{2, 1};

std::string raw_frames(int count) {
  std::string bytes;
  for (int i = 0; i < count; ++i) bytes.append(8, static_cast<char>(i));
  return bytes;
}

int number_of(ImageView picture) { return static_cast<int>(picture.row(0)[1] & 255); }

std::vector<int> numbers_of(const sender::SourceOptions& options) {
  std::vector<int> numbers;
  for (const Image& picture : play_through(options).pictures) numbers.push_back(number_of(picture.view()));
  return numbers;
}

class NamedPipe {
 public:
  NamedPipe() { mkfifo(path().c_str(), 0600); }
  std::string path() const { return folder_.path("pipe"); }
  // The reader must have opened it.
  void send(const std::string& bytes) {
    if (!writer_) writer_ = FileDescriptor(open(path().c_str(), O_WRONLY));
    ASSERT_EQ(write(writer_.get(), bytes.data(), bytes.size()), std::ssize(bytes));
  }
  void hang_up() { writer_ = FileDescriptor(); }

 private:
  ScratchFolder folder_;
  FileDescriptor writer_;
};

TEST(Playback, LimitsAndLoops) {
  const ScratchFolder folder;
  const std::string path = folder.write("raw", raw_frames(3));
  EXPECT_THAT(numbers_of({.name = path, .size = kRawSize, .frames = 9}), ElementsAre(0, 1, 2));
  EXPECT_THAT(numbers_of({.name = path, .size = kRawSize, .frames = 2}), ElementsAre(0, 1));
  EXPECT_THAT(numbers_of({.name = path, .size = kRawSize, .frames = 7, .loop = true}),
              ElementsAre(0, 1, 2, 0, 1, 2, 0));
  EXPECT_THAT(numbers_of({.name = path, .size = kRawSize, .duration = 1ms}), ElementsAre(0));
  EXPECT_EQ(numbers_of({.name = path, .size = kRawSize, .duration = 10s, .loop = true}).size(), 600U);
  EXPECT_THAT(
      play_through({.name = path, .size = kRawSize, .fps = 10, .duration = 400ms, .loop = true}).times,
      ElementsAre(0ms, 100ms, 200ms, 300ms));
}

TEST(Playback, PartialRawFrameIsReported) {
  const ScratchFolder folder;
  ::testing::internal::CaptureStderr();
  EXPECT_THAT(numbers_of({.name = folder.write("raw", raw_frames(2) + "abc"), .size = kRawSize}),
              ElementsAre(0, 1));
  EXPECT_THAT(::testing::internal::GetCapturedStderr(), HasSubstr("partial frame (3 of 8 bytes)"));
  EXPECT_THAT(
      failure_of([&] { sender::open_source({.name = folder.write("short", "abc"), .size = kRawSize}); }),
      HasSubstr("holds 3 bytes"));
}

TEST(Playback, UnpacedDropsNothingAndFinishesWithItsLastFrame) {
  const ScratchFolder folder;
  Viewer viewer({.name = folder.write("raw", raw_frames(100)), .size = kRawSize, .fps = 0});
  for (int i = 0; i < 100; ++i) {
    ASSERT_FALSE(viewer.source().finished());
    const Instant asked = Clock::now();
    const sender::Frame frame = viewer.next().value();
    EXPECT_EQ(frame.index, i);
    EXPECT_EQ(number_of(frame.pixels), i);
    EXPECT_GE(frame.captured, asked);
  }
  EXPECT_TRUE(viewer.source().finished());
}

TEST(Playback, PacedFramesAreNeverEarlyAndASlowTakerGetsTheLast) {
  Viewer viewer({.name = "pattern:typing", .size = Size{200, 50}, .fps = 1000, .frames = 60});
  std::vector<int64_t> indices;
  while (!viewer.source().finished()) {
    const sender::Frame frame = viewer.next().value();
    EXPECT_GE(frame.captured, viewer.source().time_zero().value() + frame.index * 1ms);
    EXPECT_LE(frame.captured, Clock::now());
    indices.push_back(frame.index);
    std::this_thread::sleep_for(25ms);
    EXPECT_TRUE(same_colours(frame.pixels, viewer.picture())) << "a taken frame changed";
  }
  EXPECT_LT(indices.size(), 60U);
  EXPECT_EQ(indices.back(), 59);
}

TEST(Playback, StalledPipeBlocksNothing) {
  for (const std::optional<Size> size : {std::optional(kRawSize), std::optional<Size>()}) {
    const NamedPipe pipe;
    Viewer abandoned({.name = pipe.path(), .size = size});
    EXPECT_FALSE(abandoned.source().take());
    EXPECT_THAT(Viewer({.name = pipe.path(), .size = size, .duration = 10ms}).take_all(), ElementsAre());
  }
  NamedPipe pipe;
  Viewer viewer({.name = pipe.path(), .size = kRawSize, .fps = 0});
  pipe.send(raw_frames(2).substr(0, 11));
  EXPECT_EQ(viewer.next().value().index, 0);
  EXPECT_FALSE(viewer.source().take());
  pipe.send(std::string(5, '\1'));
  EXPECT_EQ(number_of(viewer.next().value().pixels), 1);
}

TEST(Playback, PipesLoopCarryMediaAndFailClearly) {
  const auto open_and_send = [](sender::SourceOptions options, const std::string& bytes) {
    NamedPipe pipe;
    options.name = pipe.path();
    auto source = sender::open_source(options);
    pipe.send(bytes);
    pipe.hang_up();
    return source;
  };
  Viewer looped(open_and_send({.size = kRawSize, .fps = 0, .frames = 8, .loop = true}, raw_frames(3)));
  EXPECT_EQ(looped.take_all().size(), 8U);
  EXPECT_EQ(number_of(looped.picture()), 1);
  Viewer media(open_and_send({.fps = 0}, "P6\n1 1 255\nabcP6\n1 1 255\nxyz"));
  EXPECT_THAT(media.take_all(), ElementsAre(0, 1));
  EXPECT_EQ(media.picture().row(0)[0] & kColourBits, 0x78797aU);
  Viewer broken(open_and_send({.size = kRawSize}, "abc"));
  EXPECT_THAT(failure_of([&] { broken.take_all(); }), HasSubstr("check --size"));
}

}  // namespace
}  // namespace airpane::test
