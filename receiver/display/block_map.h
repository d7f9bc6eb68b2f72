// What the protocol has done with each block of the picture, and the tint that shows it.
#pragma once

#include <optional>
#include <vector>

#include "receiver/display/painter.h"
#include "receiver/sink/damage.h"
#include "receiver/sink/picture_sink.h"

namespace airpane::receiver {

enum class BlockState : uint8_t {
  kSkipped,  // it needs no sending
  kExact,    // sent losslessly a moment ago
  kLossy,
  kConcealed,
};

Colour tint_of(BlockState state);

// Over the blocks whose quantiser is known.
struct Quality {
  double mean_qp = 0;
  double exact_share = 0;
};

class BlockMap {
 public:
  // Long enough for the eye to catch.
  static constexpr Duration kExactShownFor = 400ms;

  // Forgets everything.
  void reset(Size picture);
  // `codes` as in DecodedPicture; ignored if they are not those of this picture size.
  void apply(std::span<const BlockCode> codes, Instant now);

  size_t count() const { return blocks_.size(); }
  Rect area(size_t index) const;
  BlockState state(size_t index, Instant now) const;
  std::optional<Quality> quality() const;

 private:
  void count_in(BlockCode code, int sign);

  struct Block {
    BlockCode code = kSkippedBlock;  // the last that was no skip
    Instant coded;
  };

  Size picture_;
  int columns_ = 0;
  std::vector<Block> blocks_;
  int known_ = 0;
  int exact_ = 0;
  int qp_sum_ = 0;
};

// A grey copy of the picture in which each block has the colour of its state.
class TintedPicture {
 public:
  // Follows the picture's changes and the blocks' states. Returns the areas that it redrew.
  std::span<const Rect> update(ImageView picture, std::span<const Rect> changed, const BlockMap& blocks,
                               Instant now);
  ImageView view() const { return image_.view(); }

 private:
  Image image_;
  std::vector<std::optional<BlockState>> drawn_;
  Damage damage_;
};

}  // namespace airpane::receiver
