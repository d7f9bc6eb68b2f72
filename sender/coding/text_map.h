// Which MBs hold text or interface: those with few colours, and their neighbours (Ukhanova's thesis).
// Colours are counted only when asked for, so film that is never still costs nothing.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/base/image.h"
#include "common/codec/inter/planes.h"

namespace airpane::sender {

class TextMap {
 public:
  explicit TextMap(codec::MbGrid grid) : grid_(grid), palettes_(static_cast<size_t>(grid.count())) {}

  // Call with each new picture, and the MBs that may have changed.
  void update(ImageView pixels, std::span<const int> changed);
  bool is_text(int mb);

 private:
  enum class Palette : uint8_t { kUncounted, kFew, kMany };

  bool has_few_colours(codec::MbPosition at);

  codec::MbGrid grid_;
  ImageView pixels_;
  std::vector<Palette> palettes_;
};

}  // namespace airpane::sender
