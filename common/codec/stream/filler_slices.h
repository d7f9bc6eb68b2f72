// Slices that stand for MBs which never travelled, and decode to what our Decoder shows there.
#pragma once

#include <functional>

#include "common/base/image.h"
#include "common/codec/format.h"

namespace airpane::codec {

class GapFiller {
 public:
  using Take = std::function<void(ByteView slice)>;

  // As Decoder's.
  GapFiller(StreamFormat format, ImageView background);

  // The MBs must lie within one row.
  void fill(MbRange mbs, bool idr, const Take& take);
  // After the IDR picture.
  void drop_background() { background_ = {}; }

 private:
  bool has_background() const { return background_.size().area() > 0; }
  void fill_losslessly(MbRange mbs, const Take& take) const;
  void fill_film(MbRange mbs, bool idr, const Take& take) const;

  StreamFormat format_;
  Image background_;
  Bytes slice_;
};

}  // namespace airpane::codec
