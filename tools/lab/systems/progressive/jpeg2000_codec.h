// JPEG 2000 as the thesis tunes it for a small memory, by OpenJPEG: tiles as wide as the picture and 16
// rows high, the widest code blocks, the 5/3 wavelet on film, and none on text.
#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "tools/lab/systems/shared/strip_codec.h"

namespace airpane::lab {

class Jpeg2000Codec final : public StripCodec {
 public:
  static constexpr int kFilmLevels = 3;

  // With no number of wavelet levels, the text detector chooses for each strip.
  explicit Jpeg2000Codec(std::optional<int> levels = std::nullopt) : levels_(levels) {}

  int rows() const override { return 16; }
  bool cuts_strips() const override { return true; }
  // Exact if there is room for that.
  CodedStrip encode(ImageView strip, size_t room) override;
  void decode(ByteView prefix, MutableImageView strip) override;

 private:
  const Bytes& main_header(Size size, int levels);

  std::optional<int> levels_;
  bool roomy_ = false;  // the last strip left room, so this one may well be exact
  // A stream of tiles has one main header. So strips travel without theirs, and each end makes it.
  std::map<std::tuple<int, int, int>, Bytes> main_headers_;
};

// Whether it is mostly flat, and sharp where it is not. The thesis counts each block's colours, which takes
// smoothed text for film, and a clear sky for text.
bool is_mostly_text(ImageView picture);

}  // namespace airpane::lab
