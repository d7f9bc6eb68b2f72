// Two-layer JPEG-LS. The base is near-lossless: no sample of the colour planes is off by more than n.
// The second layer is that error plus n, coded losslessly, so both together are exact.
#pragma once

#include "tools/lab/systems/shared/sample_plane.h"
#include "tools/lab/systems/shared/strip_codec.h"

namespace airpane::lab {

class LayeredCodec final : public StripCodec {
 public:
  static constexpr int kRows = 16;

  // The paper chose 1, for the least total.
  explicit LayeredCodec(int near = 1) : near_(near) {}

  int rows() const override { return kRows; }
  bool cuts_strips() const override { return false; }
  CodedStrip encode(ImageView strip, size_t room) override;
  void decode(ByteView prefix, MutableImageView strip) override;
  // The paper has no rate control. This moves n until the base layers fit.
  void adapt(double room) override;

  static ColourPlanes decode_planes(ByteView prefix, Size size);

 private:
  int near_;
  double base_bytes_ = 0;  // these two since adapt()
  int strips_ = 0;
};

}  // namespace airpane::lab
