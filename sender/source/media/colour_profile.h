#pragma once

#include <memory>

#include "common/base/bytes.h"
#include "common/base/image.h"

namespace airpane::sender {

// Brings pictures from the colours of an ICC profile to sRGB, which the receiver's screen is taken to have.
class ColourProfile {
 public:
  // Null if there is nothing to do: the profile is sRGB's, or not one of RGB colours, or damaged.
  static std::unique_ptr<ColourProfile> open(ByteView icc);

  explicit ColourProfile(void* transform);
  // The two views must have the same size.
  void convert(ImageView from, MutableImageView to) const;

 private:
  bool changes_colours() const;

  std::unique_ptr<void, void (*)(void*)> transform_;
};

}  // namespace airpane::sender
