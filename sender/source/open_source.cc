#include "sender/source/open_source.h"

#include "common/base/errors.h"
#include "sender/source/files/raw_clip.h"
#include "sender/source/idle/keep_awake.h"
#include "sender/source/media/camera.h"
#include "sender/source/media/media_clip.h"
#include "sender/source/open_screen.h"
#include "sender/source/patterns/patterns.h"
#include "sender/source/playback/clip_player.h"
#include "sender/source/playback/edited_clip.h"
#include "sender/source/scaling/shrink.h"
#include "sender/source/screen/screen_source.h"

namespace airpane::sender {
namespace {

constexpr std::string_view kPatternPrefix = "pattern:";
constexpr Size kUsualSize{1920, 1080};

struct OpenedClip {
  std::unique_ptr<Clip> clip;
  bool is_camera = false;
};

OpenedClip open_unedited(const SourceOptions& options) {
  if (options.screen.monitor || options.screen.window || options.screen.region) {
    throw UsageError("--monitor, --window and --region need --source screen");
  }
  if (options.screen.extend || options.screen.allow_input) {
    throw UsageError("--extend and --allow-input need --source screen");
  }
  if (options.name.starts_with(kPatternPrefix)) {
    const std::string name = options.name.substr(kPatternPrefix.size());
    return {shrink_clip(open_pattern(name, options.size.value_or(kUsualSize)), options.max_size)};
  }
  auto input = std::make_unique<InputFile>(options.name, options.loop);
  if (is_camera(input->fd())) {
    return {open_camera_clip(std::move(input), options.size.value_or(kUsualSize), options.max_size), true};
  }
  if (options.size) return {shrink_clip(open_raw_clip(std::move(input), *options.size), options.max_size)};
  return {open_media_clip(std::move(input), options.max_size)};
}

ClipEdits edits_of(const SourceOptions& options) {
  return {.fps = options.fps, .frames = options.frames, .duration = options.duration, .loop = options.loop};
}

}  // namespace

std::unique_ptr<FrameSource> open_source(const SourceOptions& options) {
  if (names_screen(options.name)) {
    if (options.size && !options.screen.extend) {
      throw UsageError("--size is not for the screen: use --max-size or --region, or add --extend");
    }
    return watch_screen(shrink_screen(keep_awake(open_screen(options)), options.max_size),
                        {options.fps, options.frames, options.duration, options.size});
  }
  OpenedClip opened = open_unedited(options);
  const Pace own_pace = opened.is_camera ? Pace::kArrival : Pace::kClipTime;
  const Pace pace = options.fps == 0.0 ? Pace::kTaker : own_pace;
  ClipEdits edits = edits_of(options);
  edits.fps_drops_frames = opened.is_camera;
  if (pace != Pace::kClipTime) edits.duration.reset();  // the clip's own time means nothing then
  return play_clip(edit_clip(std::move(opened.clip), edits), pace, options.duration);
}

std::unique_ptr<Clip> open_clip(const SourceOptions& options) {
  if (names_screen(options.name))
    throw UsageError("the screen cannot be replayed: give a file or pattern:NAME");
  return edit_clip(open_unedited(options).clip, edits_of(options));
}

}  // namespace airpane::sender
