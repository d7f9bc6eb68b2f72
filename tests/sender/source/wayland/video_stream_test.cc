#include "sender/source/wayland/video_stream.h"

#include <gmock/gmock.h>

#include "sender/source/patterns/patterns.h"
#include "tests/sender/source/wayland/desktop/portal_session.h"
#include "tests/sender/source/wayland/scripted_node.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

using sender::wayland::GpuReader;

// A driver that offers to import linear buffers, and then cannot.
struct RefusingGpu : GpuReader {
  std::vector<sender::wayland::GpuFormat> formats() const override { return {{SPA_VIDEO_FORMAT_BGRx, {0}}}; }
  std::optional<sender::wayland::PixelRows> read(const spa_buffer&,
                                                 const sender::wayland::StreamFormat&) override {
    return std::nullopt;
  }
};

// Reads linear buffers, and keeps the stream's thread waiting while it is told to.
struct StallingGpu : RefusingGpu {
  std::optional<sender::wayland::PixelRows> read(const spa_buffer& buffer,
                                                 const sender::wayland::StreamFormat& format) override {
    eventually([this] { return !stalls; });
    bytes.resize(buffer.datas[0].maxsize);
    EXPECT_EQ(pread(static_cast<int>(buffer.datas[0].fd), bytes.data(), bytes.size(), 0), std::ssize(bytes));
    return sender::wayland::PixelRows{bytes, 0, format.pixels};
  }

  std::atomic<bool> stalls = false;
  Bytes bytes;
};

class PipeWireStream : public ::testing::Test {
 protected:
  void SetUp() override {
    if (const auto obstacle = PortalSession::obstacle()) GTEST_SKIP() << *obstacle;
    session_.emplace().start_session_manager();
  }

  void connect(const ScriptedNode::Script& script, std::unique_ptr<GpuReader> gpu = nullptr) {
    node_.emplace(session_->connect_to_pipewire(), picture_.view(), script);
    stream_.emplace(sender::wayland::Remote{session_->connect_to_pipewire(), node_->id()}, store_,
                    std::move(gpu));
  }

  bool picture_comes() {
    return eventually([this] {
      stream_->check(Clock::now());
      const std::optional<sender::Frame> frame = store_.grab();
      return frame && same_colours(frame->pixels, picture_.view());
    });
  }

  const std::unique_ptr<sender::Clip> noise_ = sender::open_pattern("noise", {128, 72});
  Image picture_{noise_->next().value().pixels};
  std::optional<PortalSession> session_;
  std::optional<ScriptedNode> node_;
  sender::wayland::FrameStore store_{{}};
  std::optional<sender::wayland::VideoStream> stream_;
};

TEST_F(PipeWireStream, AFirstPictureThatPipeWireLosesIsShown) {
  connect({.loses_buffers = true});
  EXPECT_TRUE(picture_comes());
}

TEST_F(PipeWireStream, AFirstPictureThatIsNotDrawnIsAskedForAgain) {
  connect({.ignored_connections = 1});
  EXPECT_TRUE(picture_comes());
}

TEST_F(PipeWireStream, TheUserIsToldIfNoPictureEverComes) {
  connect({.ignored_connections = 100});
  ::testing::internal::CaptureStderr();
  const Instant start = Clock::now();
  for (Instant now = start; now < start + 1min; now += 1s) stream_->check(now);
  EXPECT_THAT(::testing::internal::GetCapturedStderr(), ::testing::HasSubstr("has sent no picture"));
}

TEST_F(PipeWireStream, ARepaintThatIsDroppedWhileWeStallIsAskedForAgain) {
  auto owned = std::make_unique<StallingGpu>();
  StallingGpu& gpu = *owned;
  connect({.offers_dmabuf = true}, std::move(owned));
  ASSERT_TRUE(picture_comes());
  gpu.stalls = true;
  EXPECT_TRUE(eventually([this] {
    picture_ = Image(noise_->next().value().pixels);
    return !node_->repaint(picture_.view());
  }));
  gpu.stalls = false;
  EXPECT_TRUE(picture_comes());
}

TEST_F(PipeWireStream, EndsWhenItsSourceIsRemoved) {
  connect({});
  ASSERT_TRUE(picture_comes());
  node_.reset();
  EXPECT_TRUE(eventually([this] { return stream_->check(Clock::now()).ended; }));
  EXPECT_EQ(stream_->check(Clock::now()).error, "");
}

TEST_F(PipeWireStream, FallsBackToSharedMemoryIfTheGpuRefuses) {
  connect({.offers_dmabuf = true}, std::make_unique<RefusingGpu>());
  EXPECT_TRUE(picture_comes());
  EXPECT_GT(node_->dmabufs_drawn(), 0);
}

TEST_F(PipeWireStream, TakesNoDmabufWithoutAGpuReader) {
  connect({.offers_dmabuf = true});
  EXPECT_TRUE(picture_comes());
  EXPECT_EQ(node_->dmabufs_drawn(), 0);
}

// Mesa's software renderer imports a linear buffer by mapping it, so a memory file will do.
TEST_F(PipeWireStream, ADmabufIsReadThroughEgl) {
  const ScopedVariable software("LIBGL_ALWAYS_SOFTWARE", "1");
  auto gpu = open_gpu_reader(sender::wayland::EglDevice::kAny);
  if (!gpu) GTEST_SKIP() << "this Mesa's software renderer imports no DMA-BUFs";
  connect({.offers_dmabuf = true}, std::move(gpu));
  EXPECT_TRUE(picture_comes());
  EXPECT_EQ(node_->dmabufs_drawn(), node_->connections()) << "it fell back to shared memory";
}

}  // namespace
}  // namespace airpane::test
