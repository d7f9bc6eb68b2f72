#include "sender/source/media/camera.h"

#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <array>
#include <tuple>
#include <vector>

#include "common/base/errors.h"

namespace airpane::sender {
namespace {

constexpr double kSmoothFps = 24;
constexpr double kFastestUsefulFps = 60.5;

struct CameraFormat {
  uint32_t code;
  const char* libav_name;
};

// From the cheapest to decode.
constexpr std::array<CameraFormat, 6> kCameraFormats = {{{V4L2_PIX_FMT_YUYV, "yuyv422"},
                                                         {V4L2_PIX_FMT_UYVY, "uyvy422"},
                                                         {V4L2_PIX_FMT_NV12, "nv12"},
                                                         {V4L2_PIX_FMT_YUV420, "yuv420p"},
                                                         {V4L2_PIX_FMT_MJPEG, "mjpeg"},
                                                         {V4L2_PIX_FMT_H264, "h264"}}};

struct CameraMode {
  const char* format;
  Size size;
  v4l2_fract interval;

  double fps() const { return 1.0 * interval.denominator / interval.numerator; }
};

void list_modes(int fd, const CameraFormat& format, std::vector<CameraMode>& modes) {
  for (v4l2_frmsizeenum size{.pixel_format = format.code};
       ioctl(fd, VIDIOC_ENUM_FRAMESIZES, &size) == 0 && size.type == V4L2_FRMSIZE_TYPE_DISCRETE;
       ++size.index) {
    const auto [width, height] = size.discrete;
    for (v4l2_frmivalenum step{.pixel_format = format.code, .width = width, .height = height};
         ioctl(fd, VIDIOC_ENUM_FRAMEINTERVALS, &step) == 0 && step.type == V4L2_FRMIVAL_TYPE_DISCRETE;
         ++step.index) {
      if (step.discrete.numerator == 0) continue;
      modes.push_back(
          {format.libav_name, {static_cast<int>(width), static_cast<int>(height)}, step.discrete});
    }
  }
}

}  // namespace

bool is_camera(int fd) {
  v4l2_capability capability{};
  return ioctl(fd, VIDIOC_QUERYCAP, &capability) == 0;
}

// Left to itself, libavdevice takes the first raw format at the size last used, which over USB 2 is
// often 640x480, or five frames a second.
std::string choose_camera_mode(int fd, Size limit) {
  std::vector<CameraMode> modes;
  for (const CameraFormat& format : kCameraFormats) list_modes(fd, format, modes);
  if (modes.empty()) return "";
  const CameraMode best = std::ranges::max(modes, {}, [limit](const CameraMode& mode) {
    const bool fits = mode.size.width <= limit.width && mode.size.height <= limit.height;
    const auto area = static_cast<int64_t>(mode.size.area());
    return std::tuple(mode.fps() >= kSmoothFps, fits ? area : -area,
                      mode.fps() <= kFastestUsefulFps ? mode.fps() : 0);
  });
  return fmt::format("input_format={}:video_size={}x{}:framerate={}/{}", best.format, best.size.width,
                     best.size.height, best.interval.denominator, best.interval.numerator);
}

}  // namespace airpane::sender
