#include "receiver/display/block_map.h"

#include "common/codec/format.h"
#include "receiver/display/compositor.h"
#include "receiver/display/theme.h"

namespace airpane::receiver {
namespace {

using codec::kMbSize;
using codec::MbGrid;

// The picture's own colours would change the tint's.
Pixel grey_of(Pixel pixel) {
  return ((pixel >> 16 & 255) * 54 + (pixel >> 8 & 255) * 183 + (pixel & 255) * 19) / 256 * 0x010101;
}

// The top and left edges are stronger, which draws the grid.
void tint_block(ImageView from, MutableImageView to, Colour tint) {
  const auto inside = static_cast<uint32_t>(tint.opacity * 255);
  const uint32_t edge = inside * 3 / 2;
  for (int y = 0; y < from.size.height; ++y) {
    const Pixel* source = from.row(y);
    Pixel* target = to.row(y);
    const uint32_t opacity = y == 0 ? edge : inside;
    for (int x = 0; x < from.size.width; ++x) target[x] = blend(grey_of(source[x]), tint.rgb, opacity);
    target[0] = blend(grey_of(source[0]), tint.rgb, edge);
  }
}

}  // namespace

Colour tint_of(BlockState state) {
  if (state == BlockState::kExact) return theme::kGreen.faded(0.45);
  if (state == BlockState::kLossy) return theme::kAmber.faded(0.45);
  if (state == BlockState::kConcealed) return theme::kRed.faded(0.6);
  return {0x3b5b92, 0.25};
}

void BlockMap::reset(Size picture) {
  *this = {};
  picture_ = picture;
  columns_ = MbGrid::of(picture).columns;
  blocks_.resize(static_cast<size_t>(MbGrid::of(picture).count()));
}

void BlockMap::apply(std::span<const BlockCode> codes, Instant now) {
  if (codes.size() != blocks_.size()) return;
  for (size_t i = 0; i < codes.size(); ++i) {
    if (codes[i] == kSkippedBlock) continue;
    count_in(blocks_[i].code, -1);
    blocks_[i] = {codes[i], now};
    count_in(codes[i], 1);
  }
}

void BlockMap::count_in(BlockCode code, int sign) {
  if (code == kSkippedBlock || code == kConcealedBlock) return;
  known_ += sign;
  exact_ += code == kExactBlock ? sign : 0;
  qp_sum_ += sign * code;
}

Rect BlockMap::area(size_t index) const {
  const int place = static_cast<int>(index);
  return intersection({place % columns_ * kMbSize, place / columns_ * kMbSize, kMbSize, kMbSize},
                      Rect::of(picture_));
}

BlockState BlockMap::state(size_t index, Instant now) const {
  const Block& block = blocks_[index];
  if (block.code == kSkippedBlock) return BlockState::kSkipped;
  if (block.code == kConcealedBlock) return BlockState::kConcealed;
  if (block.code != kExactBlock) return BlockState::kLossy;
  return now - block.coded < kExactShownFor ? BlockState::kExact : BlockState::kSkipped;
}

std::optional<Quality> BlockMap::quality() const {
  if (known_ == 0) return std::nullopt;
  return Quality{static_cast<double>(qp_sum_) / known_, static_cast<double>(exact_) / known_};
}

std::span<const Rect> TintedPicture::update(ImageView picture, std::span<const Rect> changed,
                                            const BlockMap& blocks, Instant now) {
  if (image_.size() != picture.size) {
    image_ = Image(picture.size);
    drawn_.assign(blocks.count(), std::nullopt);
  }
  const int columns = MbGrid::of(picture.size).columns;
  for (const Rect area : changed) {
    const MbGrid end = MbGrid::of({area.right(), area.bottom()});
    for (int row = area.y / kMbSize; row < end.rows; ++row) {
      const auto first = drawn_.begin() + row * columns;
      std::fill(first + area.x / kMbSize, first + end.columns, std::nullopt);
    }
  }
  damage_.clear();
  for (size_t i = 0; i < drawn_.size(); ++i) {
    const BlockState state = blocks.state(i, now);
    if (drawn_[i] == state) continue;
    drawn_[i] = state;
    const Rect area = blocks.area(i);
    tint_block(picture.crop(area), image_.mutable_view().crop(area), tint_of(state));
    damage_.add(area);
  }
  return damage_.rects();
}

}  // namespace airpane::receiver
