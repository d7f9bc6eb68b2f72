#pragma once

#include <string>

#include "tools/lab/systems/shared/footage.h"

namespace airpane::lab {

inline Footage pattern_footage(const std::string& name, Size size, int frames = 1) {
  return load_footage({.name = "pattern:" + name, .size = size, .frames = frames});
}

inline Image pattern_picture(const std::string& name, Size size) {
  return Image(pattern_footage(name, size).frames.front().pixels);
}

}  // namespace airpane::lab
