#include "common/base/errors.h"
#include "sender/source/open_source.h"

namespace airpane::sender {
namespace {

constexpr double kSlowestFps = 0.001;
constexpr Limits<double> kFpsLimits{0, 1000};
constexpr Limits<int64_t> kFrameLimits{1, 1'000'000'000'000};
constexpr Limits<double> kDurationLimits{0.001, 1e9};

double checked_fps(double fps) {
  if (fps > 0 && fps < kSlowestFps) throw UsageError("it must be 0, or at least {}", kSlowestFps);
  return fps;
}

}  // namespace

void add_source_flags(Command command, SourceOptions& options) {
  command.text(
      {"--source", "SOURCE", "screen, pattern:NAME, a video or image FILE, /dev/videoN, or - for stdin"},
      options.name);
  command.option({"--size", "WxH", "The size of a pattern; or: the file or stdin is raw bgr0 of this size"},
                 [&options](const std::string& given) { options.size = parse_size(given); });
  command.number(
      {"--fps", "N", "Frames a second, in place of the source's own pace; 0: unpaced, none dropped"},
      kFpsLimits, options.fps, checked_fps);
  command.number({"--frames", "N", "End after this many frames"}, kFrameLimits, options.frames);
  command.number({"--duration", "SECONDS", "End after this long"}, kDurationLimits, options.duration,
                 from_seconds);
  command.toggle("--loop", "Start the file again when it ends", options.loop);
}

}  // namespace airpane::sender
