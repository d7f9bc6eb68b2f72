// Turns the slices that arrived into a conformant Annex B stream: it sorts them, numbers the
// pictures, escapes start codes, and fills each gap as a Decoder treats it.
#pragma once

#include <memory>

#include "common/base/image.h"
#include "common/codec/format.h"

namespace airpane::codec {

class StreamWriter {
 public:
  StreamWriter();
  ~StreamWriter();

  // Opens an IDR picture, in place of the open one. Call it first, and for each new Decoder,
  // with the same `background`.
  void restart(StreamFormat format, ImageView background = {});
  // Copies a slice of the open picture. Any order will do; slices must not overlap.
  void add(const Slice& slice);
  // Closes the picture, which may have no slices, and opens a P picture.
  // The bytes are valid until the next call.
  ByteView finish_picture();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::codec
