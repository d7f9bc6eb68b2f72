#include "common/codec/decoder/canvas.h"

#include <algorithm>
#include <utility>

#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec {

Canvas::Canvas(StreamFormat format, const DecoderKernels& kernels, ImageView background)
    : size_(format.size),
      grid_(MbGrid::of(format.size)),
      stride_(grid_.columns * kMbSize),
      kernels_(kernels),
      pixels_(static_cast<size_t>(grid_.count()) * kMbSize * kMbSize + kPrefetchSamples),
      only_in_pixels_(grid_),
      written_(grid_),
      written_before_(grid_),
      written_qps_(static_cast<size_t>(grid_.count())),
      statuses_(static_cast<size_t>(grid_.count())),
      area_from_column_(static_cast<size_t>(grid_.columns)) {
  if (format.motion) references_.emplace(grid_);
  areas_.reserve((area_from_column_.size() + 1) / 2 * static_cast<size_t>(grid_.rows));
  if (background.pixels == nullptr) return;
  for (int mb = 0; mb < grid_.count(); ++mb) {
    const MbPosition at = position_of(grid_, mb);
    const MbPixels whole(background, at);
    constexpr Size kMb{kMbSize, kMbSize};
    copy_pixels({whole.pixels(), kMb, whole.stride()}, {corner_of(at), kMb, stride_});
  }
  only_in_pixels_.add({0, grid_.count()});
}

uint8_t Canvas::worst_qp(Rect mbs) const {
  uint8_t worst = 0;
  for (int row = mbs.y; row < mbs.bottom(); ++row) {
    const MbStatus* statuses = statuses_.data() + grid_.row(row).first;
    for (int column = mbs.x; column < mbs.right(); ++column) worst = std::max(worst, statuses[column].qp);
  }
  return worst;
}

void Canvas::complete_reference() {
  if (reference() == nullptr) return;
  const ImageView whole_mbs{pixels_.data(), reference()->size(), stride_};
  only_in_pixels_.for_each_run([&](MbRange mbs) {
    for (int mb = mbs.first; mb < mbs.end(); ++mb) {
      MbSamples samples;
      reader_.read_samples(whole_mbs, position_of(grid_, mb), samples);
      references_->restore(position_of(grid_, mb), samples);
    }
    only_in_pixels_.remove(mbs);
  });
}

void Canvas::put(MbPosition at, const MbSamples& mb, uint8_t qp) {
  Pixel* corner = corner_of(at);
  const bool reversible = kernels_.to_pixels(mb, corner, stride_);
  prefetch_rows(corner + kPrefetchSamples, stride_);
  const int index = at.row * grid_.columns + at.column;
  if (references_ && intra_only_ && reversible) {
    references_->omit(index);
    only_in_pixels_.add(index);
  } else if (references_) {
    references_->store(at, mb);
    only_in_pixels_.remove({index, 1});
  }
  written_.add(index);
  written_qps_[static_cast<size_t>(index)] = qp;
}

std::span<const Rect> Canvas::finish_picture() {
  if (references_) references_->finish_picture();
  intra_only_ = false;
  written_before_.for_each_run([this](MbRange mbs) {
    for (int mb = mbs.first; mb < mbs.end(); ++mb) statuses_[static_cast<size_t>(mb)].written = false;
  });
  areas_.clear();
  written_.for_each_run([this](MbRange mbs) {
    for (auto mb = static_cast<size_t>(mbs.first); mb < static_cast<size_t>(mbs.end()); ++mb) {
      statuses_[mb] = {written_qps_[mb], true};
    }
    add_area(mbs);
  });
  std::swap(written_, written_before_);
  written_.clear();
  return areas_;
}

// A run that matches one in the row above joins its area.
void Canvas::add_area(MbRange mbs) {
  const int column = mbs.first % grid_.columns;
  const Rect whole_mbs{column * kMbSize, mbs.first / grid_.columns * kMbSize, mbs.count * kMbSize, kMbSize};
  const Rect area = intersection(whole_mbs, Rect::of(size_));
  size_t& index = area_from_column_[static_cast<size_t>(column)];
  if (index < areas_.size()) {
    Rect& above = areas_[index];
    if (above.x == area.x && above.width == area.width && above.bottom() == area.y) {
      above.height += area.height;
      return;
    }
  }
  index = areas_.size();
  areas_.push_back(area);
}

}  // namespace airpane::codec
