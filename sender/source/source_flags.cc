#include <charconv>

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

std::optional<int> parse_pixels(std::string_view text) {
  int pixels = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), pixels);
  const bool valid =
      error == std::errc() && end == text.data() + text.size() && pixels >= 0 && pixels <= INT16_MAX;
  return valid ? std::optional(pixels) : std::nullopt;
}

// Takes the text before `separator`, and the separator, off the front of `text`.
std::optional<int> take_pixels(std::string_view& text, char separator) {
  const size_t length = text.find(separator);
  const std::optional<int> pixels = parse_pixels(text.substr(0, length));
  text = length == std::string_view::npos ? "" : text.substr(length + 1);
  return pixels;
}

Rect parse_region(const std::string& given) {
  const std::string whole = given.find('+') == std::string::npos ? given + "+0+0" : given;
  std::string_view text = whole;
  const std::optional<int> width = take_pixels(text, 'x'), height = take_pixels(text, '+');
  const std::optional<int> x = take_pixels(text, '+'), y = parse_pixels(text);
  if (!width || !height || !x || !y || *width == 0 || *height == 0) {
    throw UsageError("'{}' is not a region such as 1280x720+100+50", given);
  }
  return {*x, *y, *width, *height};
}

// One number bounds both sides.
Size parse_max_size(const std::string& given) {
  const int side = parse_pixels(given).value_or(0);
  return side > 0 ? Size{side, side} : parse_size(given);
}

}  // namespace

void add_source_flags(Command command, SourceOptions& options) {
  command.text(
      {"--source", "SOURCE", "screen, pattern:NAME, a video or image FILE, /dev/videoN, or - for stdin"},
      options.name);
  command.option(
      {"--size", "WxH",
       "The size of a pattern, camera or added monitor; or: the file or stdin is raw bgr0 of this size"},
      [&options](const std::string& given) { options.size = parse_size(given); });
  command.number(
      {"--fps", "FPS", "Frames a second, in place of the source's own pace; 0: unpaced, none dropped"},
      kFpsLimits, options.fps, checked_fps);
  command.number({"--frames", "N", "End after this many frames"}, kFrameLimits, options.frames);
  command.number({"--duration", "SECONDS", "End after this long"}, kDurationLimits, options.duration,
                 from_seconds);
  command.toggle("--loop", "Start the file again when it ends", options.loop);
  command.option({"--max-size", "WxH|N", "Shrink larger pictures to fit this size, or this longest side"},
                 [&options](const std::string& given) { options.max_size = parse_max_size(given); });
}

void add_screen_flags(Command command, SourceOptions& options) {
  command.text({"--monitor", "NAME|N|all", "The monitor to show (default: the primary); on Wayland: pick"},
               options.screen.monitor);
  command.text({"--window", "TITLE|ID|pick", "Show one window; pick lets you click it"},
               options.screen.window);
  command.option({"--region", "WxH+X+Y", "Show this part of the desktop, or of the chosen monitor or window"},
                 [&options](const std::string& given) { options.screen.region = parse_region(given); });
  command.toggle("--extend", "Add a monitor like the receiver's to this desktop, and show that",
                 options.screen.extend);
  command.toggle("--allow-input", "Let the receiver's pointer and keys drive this machine",
                 options.screen.allow_input);
  command.toggle("--no-dmabuf", "On Wayland, take frames in shared memory and not from the GPU",
                 options.screen.no_dmabuf);
  command.toggle("--list-monitors", "List the monitors, and exit", options.list_monitors);
  command.toggle("--list-windows", "List the windows, and exit", options.list_windows);
}

}  // namespace airpane::sender
