// The part of a Decoder that depends on the format. decoder.h describes the calls that it shares.
#pragma once

#include <optional>

#include "common/codec/decoder/decoder.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec {

class PictureBuilder {
 public:
  virtual ~PictureBuilder() = default;

  // Returns how many MBs the slice covers, or nothing if it is refused. It touches no MB from `end_mb` on.
  // Workers call it at once, between begin_slices() and end_slices().
  virtual std::optional<int> decode(int worker, ByteView slice, const SliceHeader& header, int end_mb) = 0;
  virtual void begin_slices() {}
  virtual void end_slices() {}

  virtual void expect_intra_only() {}
  virtual std::span<const Rect> finish_picture() = 0;
  virtual ImageView picture() const = 0;
  virtual std::span<const MbStatus> statuses() const = 0;
  virtual const Planes* samples() { return nullptr; }
  virtual const film::Picture* film_samples() const { return nullptr; }
};

}  // namespace airpane::codec
