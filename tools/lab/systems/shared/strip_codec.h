// A codec that holds no frame: it codes each strip of rows on its own, as a short link's hardware would.
#pragma once

#include <functional>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/image.h"

namespace airpane::lab {

struct CodedStrip {
  Bytes bytes;
  std::vector<size_t> ends;  // the lengths of the prefixes that decode, each better than the last
};

class StripCodec {
 public:
  virtual ~StripCodec() = default;

  virtual int rows() const = 0;
  // True: each strip is cut to its share of the period. False: all strips' first layers go first.
  virtual bool cuts_strips() const = 0;
  // `room` is what the link can take, in bytes. A codec may ignore it.
  virtual CodedStrip encode(ImageView strip, size_t room) = 0;
  // `prefix` stops at one of the strip's `ends`.
  virtual void decode(ByteView prefix, MutableImageView strip) = 0;
  // Between frames, with the bytes that the link now has for a strip.
  virtual void adapt(double /*room*/) {}

  // encode() calls it when it holds the most memory.
  std::function<void()> at_fullest = [] {};
};

// The last one may be lower.
inline std::vector<Rect> strips_of(Size size, int rows) {
  std::vector<Rect> strips;
  for (int y = 0; y < size.height; y += rows)
    strips.push_back(intersection({0, y, size.width, rows}, Rect::of(size)));
  return strips;
}

}  // namespace airpane::lab
