// libavdevice's real V4L2 code runs here against a stand-in for the kernel: this program's own ioctl()
// answers for one ordinary file, whose pages serve as the driver's buffers.
#include <gmock/gmock.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <atomic>
#include <cstdarg>

#include "tests/sender/source/media_files.h"
#include "tests/sender/source/viewer.h"

namespace airpane::test {
namespace {

class FakeCamera {
 public:
  static inline FakeCamera* plugged_in = nullptr;

  FakeCamera() {
    std::string white;
    while (white.size() < kBuffers * kBufferBytes) white += "\xeb\x80";
    stat(folder_.write("video0", white).c_str(), &file_);
    plugged_in = this;
  }
  ~FakeCamera() { plugged_in = nullptr; }

  std::string path() const { return folder_.path("video0"); }
  bool owns(int fd) const {
    struct stat status {};
    return fstat(fd, &status) == 0 && status.st_dev == file_.st_dev && status.st_ino == file_.st_ino;
  }

  // Returns an error number.
  int answer(uint32_t request, void* argument) {
    switch (request) {
      case VIDIOC_QUERYCAP:
        static_cast<v4l2_capability*>(argument)->capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
        return 0;
      case VIDIOC_ENUM_FRAMESIZES:
        return list_size(*static_cast<v4l2_frmsizeenum*>(argument));
      case VIDIOC_ENUM_FRAMEINTERVALS:
        return list_interval(*static_cast<v4l2_frmivalenum*>(argument));
      case VIDIOC_S_FMT:
        format_ = static_cast<v4l2_format*>(argument)->fmt.pix;
        return 0;
      case VIDIOC_G_PARM:
        static_cast<v4l2_streamparm*>(argument)->parm.capture.timeperframe = {1, 30};
        return 0;
      case VIDIOC_REQBUFS:
        static_cast<v4l2_requestbuffers*>(argument)->count = kBuffers;
        return 0;
      case VIDIOC_QUERYBUF:
        return describe(*static_cast<v4l2_buffer*>(argument));
      case VIDIOC_DQBUF:
        return deliver(*static_cast<v4l2_buffer*>(argument));
      default:
        return 0;
    }
  }

  std::atomic<uint32_t> frames_to_give = 0;
  std::atomic<int> error_after_them = EAGAIN;

 private:
  static constexpr uint32_t kBuffers = 2;
  static constexpr uint32_t kBufferBytes = 1 << 16;

  // Three sizes, of which the largest is slow.
  static int list_size(v4l2_frmsizeenum& size) {
    size.type = V4L2_FRMSIZE_TYPE_DISCRETE;
    size.discrete = {16U << size.index, 12U << size.index};
    return size.pixel_format == V4L2_PIX_FMT_YUYV && size.index < 3 ? 0 : EINVAL;
  }

  static int list_interval(v4l2_frmivalenum& interval) {
    interval.type = V4L2_FRMIVAL_TYPE_DISCRETE;
    interval.discrete = {1, interval.width == 64 ? 5U : 30U};
    return interval.index == 0 ? 0 : EINVAL;
  }

  static int describe(v4l2_buffer& buffer) {
    buffer.length = kBufferBytes;
    buffer.m.offset = buffer.index * kBufferBytes;
    return 0;
  }

  int deliver(v4l2_buffer& buffer) {
    if (frames_given_ >= frames_to_give) return error_after_them;
    buffer.index = frames_given_ % kBuffers;
    buffer.bytesused = 2 * format_.width * format_.height;
    buffer.timestamp = {1 + frames_given_ / 30, frames_given_ % 30 * 33'333};
    ++frames_given_;
    return 0;
  }

  ScratchFolder folder_;
  struct stat file_ {};
  v4l2_pix_format format_{};
  uint32_t frames_given_ = 0;
};

TEST(Camera, PicksASmoothModeThinsOutAndReportsUnplugging) {
  FakeCamera camera;
  camera.frames_to_give = 10;
  {
    // Each frame shows as it comes, and a camera that then stalls does not hold up the end.
    Viewer viewer({.name = camera.path(), .fps = 0});
    for (int i = 0; i < 10; ++i) ASSERT_EQ(viewer.next().value().index, i);
    EXPECT_EQ(viewer.picture().size, (Size{32, 24}));
    EXPECT_EQ(viewer.picture().row(23)[31] & 0xf0f0f0, 0xf0f0f0U);
  }
  camera.frames_to_give = 19;
  camera.error_after_them = ENODEV;
  Viewer viewer({.name = camera.path(), .size = Size{20, 20}, .fps = 10});
  int64_t last = -1;
  const std::string failure = failure_of([&] {
    while (const auto frame = viewer.next()) last = frame->index;
  });
  EXPECT_THAT(failure, ::testing::HasSubstr("lost camera"));
  EXPECT_EQ(last, 2);
  EXPECT_EQ(viewer.picture().size, (Size{16, 12}));
}

}  // namespace
}  // namespace airpane::test

extern "C" int ioctl(int fd, unsigned long request, ...) noexcept {
  va_list arguments;
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  auto* camera = airpane::test::FakeCamera::plugged_in;
  if (camera == nullptr || !camera->owns(fd))
    return static_cast<int>(syscall(SYS_ioctl, fd, request, argument));
  const int error = camera->answer(static_cast<uint32_t>(request), argument);
  if (error != 0) errno = error;
  return error == 0 ? 0 : -1;
}
