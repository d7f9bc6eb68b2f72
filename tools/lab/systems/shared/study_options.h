#pragma once

#include <string_view>

#include "tools/lab/systems/shared/footage.h"

namespace airpane::lab {

// What a study would like to run on.
struct FootageWish {
  std::string_view pattern;
  Size size;
  int frames = 1;
  int least_frames = 1;
};

struct StudyOptions {
  sender::SourceOptions source{.name = ""};  // with no name, each study has its own patterns
  bool quick = false;
  uint64_t seed = 1;

  bool has_source() const { return !source.name.empty(); }
  // The user's source or else the pattern, at the size and length that the flags give or else the wish.
  Footage footage(const FootageWish& wish) const;
};

}  // namespace airpane::lab
