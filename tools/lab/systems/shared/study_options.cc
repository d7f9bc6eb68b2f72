#include "tools/lab/systems/shared/study_options.h"

#include "common/base/errors.h"

namespace airpane::lab {

Footage StudyOptions::footage(const FootageWish& wish) const {
  sender::SourceOptions chosen = source;
  if (!has_source()) chosen.name = fmt::format("pattern:{}", wish.pattern);
  if (chosen.name.starts_with("pattern:")) {
    chosen.size = chosen.size.value_or(wish.size);
  } else {
    chosen.max_size = chosen.max_size.value_or(Size{wish.size.width, wish.size.width});
  }
  if (!chosen.frames && !chosen.duration) chosen.frames = wish.frames;
  Footage loaded = load_footage(chosen);
  if (std::ssize(loaded.frames) < wish.least_frames) {
    throw Failure("this study needs {} frames, and '{}' gives {}", wish.least_frames, chosen.name,
                  loaded.frames.size());
  }
  return loaded;
}

}  // namespace airpane::lab
