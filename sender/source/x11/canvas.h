#pragma once

#include <optional>

#include "common/base/image.h"
#include "sender/source/x11/connection.h"
#include "sender/source/x11/target.h"

#include <X11/extensions/XShm.h>

namespace airpane::sender::x11 {

// Our copy of a view's pixels. Where it can, it lies in memory that the server writes straight into.
class Canvas {
 public:
  Canvas(const Connection& connection, Size size, const PixelLayout& layout);
  ~Canvas();
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;

  bool suits(const View& view) const { return view.area.size() == pixels_.size && view.layout == layout_; }
  MutableImageView pixels() const { return pixels_; }
  // Fetches at least `part` of the picture, and returns all that it wrote; nothing if the server
  // refuses, as it does when a resize gets there first.
  std::optional<Rect> fetch(const View& view, Rect part);

 private:
  struct DestroyImage {
    void operator()(XImage* image) const { XDestroyImage(image); }
  };
  using OwnedImage = std::unique_ptr<XImage, DestroyImage>;

  bool share_memory(size_t bytes);
  OwnedImage describe_shared(Size size);
  bool is_bgr0(const XImage& image) const;
  void convert(XImage& from, MutableImageView to) const;

  const Connection& connection_;
  PixelLayout layout_;
  XShmSegmentInfo segment_{};  // the picture, then as much scratch space
  Image unshared_;
  MutableImageView pixels_;
  bool server_writes_bgr0_ = false;
};

}  // namespace airpane::sender::x11
