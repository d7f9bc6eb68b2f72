#pragma once

#include <memory>
#include <vector>

#include "common/base/image.h"
#include "sender/source/screen/damage_list.h"

namespace airpane::sender {

struct PointerShape {
  Image image;  // its top byte is alpha, and the colours are premultiplied by it
  int hot_x = 0;
  int hot_y = 0;
};

struct Pointer {
  std::shared_ptr<const PointerShape> shape;  // null: hidden
  int x = 0;
  int y = 0;

  Rect area() const;
  bool operator==(const Pointer&) const = default;
};

// Draws the pointer into a picture that is updated in place, and keeps what it covers.
class PointerOverlay {
 public:
  // Before the picture is updated: puts back what the pointer covers.
  void lift(MutableImageView picture);
  // After it: draws the pointer, and adds its old and new places to `damage` if it changed.
  void draw(MutableImageView picture, const Pointer& pointer, DamageList& damage);

 private:
  MutableImageView covered_view() { return {covered_.data(), area_.size(), area_.width}; }

  Pointer drawn_;
  Rect area_;
  std::vector<Pixel> covered_;
};

}  // namespace airpane::sender
