// Progressive Tiny (pTiny): JPEG's transform, with a strip's coefficients sent frequency by frequency
// across all of its blocks. The DC terms are the first group, and each anti-diagonal is another.
// Any prefix of groups decodes.
#pragma once

#include "tools/lab/systems/progressive/strip_blocks.h"
#include "tools/lab/systems/shared/strip_codec.h"

namespace airpane::lab {

class TinyCodec final : public StripCodec {
 public:
  static constexpr int kGroups = 2 * kDctSide - 1;
  // Each level doubles the steps. At 0 all are 1, and at this one they are JPEG's, as powers of two.
  static constexpr int kJpegLevel = 7;
  static constexpr int kCoarsestLevel = kJpegLevel + 3;

  explicit TinyCodec(int level = 0);

  int rows() const override { return kDctSide; }
  bool cuts_strips() const override { return true; }
  CodedStrip encode(ImageView strip, size_t room) override;
  void decode(ByteView prefix, MutableImageView strip) override;
  // The paper has no rate control. This moves the level until the strips about fit, uncut.
  void adapt(double room) override;

 private:
  int level_;
  double bytes_ = 0;  // these two since adapt()
  int strips_ = 0;
};

}  // namespace airpane::lab
