#include "sender/source/open_source.h"

#include "common/base/errors.h"
#include "sender/source/files/raw_clip.h"
#include "sender/source/media/media_clip.h"
#include "sender/source/patterns/patterns.h"
#include "sender/source/playback/clip_player.h"
#include "sender/source/playback/edited_clip.h"
#include "sender/source/screen/screen_source.h"
#include "sender/source/x11/open_x11.h"

namespace airpane::sender {
namespace {

constexpr std::string_view kPatternPrefix = "pattern:";
constexpr Size kPatternSize{1920, 1080};

std::unique_ptr<Clip> open_unedited(const SourceOptions& options) {
  if (options.name.starts_with(kPatternPrefix)) {
    return open_pattern(options.name.substr(kPatternPrefix.size()), options.size.value_or(kPatternSize));
  }
  auto input = std::make_unique<InputFile>(options.name, options.loop);
  if (options.size) return open_raw_clip(std::move(input), *options.size);
  return open_media_clip(std::move(input), std::nullopt);
}

ClipEdits edits_of(const SourceOptions& options) {
  return {.fps = options.fps, .frames = options.frames, .duration = options.duration, .loop = options.loop};
}

}  // namespace

std::unique_ptr<FrameSource> open_source(const SourceOptions& options) {
  if (options.name == "screen") {
    return watch_screen(open_x11_screen({}), {options.fps, options.frames, options.duration});
  }
  const Pace pace = options.fps == 0.0 ? Pace::kTaker : Pace::kClipTime;
  ClipEdits edits = edits_of(options);
  if (pace != Pace::kClipTime) edits.duration.reset();  // the clip's own time means nothing then
  return play_clip(edit_clip(open_unedited(options), edits), pace, options.duration);
}

std::unique_ptr<Clip> open_clip(const SourceOptions& options) {
  return edit_clip(open_unedited(options), edits_of(options));
}

}  // namespace airpane::sender
