#include "common/codec/decoder/canvas.h"

#include <algorithm>
#include <utility>

#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec {

Canvas::Canvas(StreamFormat format, const DecoderKernels& kernels, SimdTarget target, ImageView background)
    : size_(format.size),
      grid_(MbGrid::of(format.size)),
      stride_(grid_.columns * kMbSize),
      kernels_(kernels),
      pixels_(static_cast<size_t>(grid_.count()) * kMbSize * kMbSize + kPrefetchSamples),
      only_in_pixels_(grid_),
      clipped_(grid_),
      compensator_(target),
      copies_(grid_),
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
  only_in_pixels_.for_each_run([this](MbRange mbs) {
    for (int mb = mbs.first; mb < mbs.end(); ++mb) restore(mb);
  });
}

void Canvas::restore(int mb) {
  MbSamples samples;
  reader_.read_samples({pixels_.data(), reference()->size(), stride_}, position_of(grid_, mb), samples);
  references_->restore(position_of(grid_, mb), samples);
  only_in_pixels_.remove({mb, 1});
}

void Canvas::predict(MbPosition at, MotionVector vector, MbSamples& out) {
  const Rect sources = referenced_mbs(grid_, at, vector);
  {
    const std::scoped_lock lock(restoring_);
    for (int row = sources.y; row < sources.bottom(); ++row) {
      const int first = grid_.row(row).first + sources.x;
      for (int mb = first; mb < first + sources.width; ++mb) {
        if (only_in_pixels_.contains(mb)) restore(mb);
      }
    }
  }
  compensator_.predict(*reference(), at, vector, out);
}

bool Canvas::try_copy(MbPosition at, MotionVector vector, uint8_t qp) {
  const int x = at.column * kMbSize + vector.x / 4, y = at.row * kMbSize + vector.y / 4;
  const bool inside =
      x >= 0 && y >= 0 && x <= (grid_.columns - 1) * kMbSize && y <= (grid_.rows - 1) * kMbSize;
  if (((vector.x | vector.y) & 3) != 0 || !inside) return false;
  for (const int source_y : {y, y + kMbSize - 1}) {
    const int row = source_y / kMbSize * grid_.columns;
    if (clipped_.contains(row + x / kMbSize) || clipped_.contains(row + (x + kMbSize - 1) / kMbSize))
      return false;
  }
  const int index = at.row * grid_.columns + at.column;
  copies_.add(index, vector);
  written_.add(index);
  written_qps_[static_cast<size_t>(index)] = qp;
  return true;
}

void Canvas::put(MbPosition at, const MbSamples& mb, uint8_t qp) {
  const int index = at.row * grid_.columns + at.column;
  written_.add(index);
  written_qps_[static_cast<size_t>(index)] = qp;
  if (reference() != nullptr) return references_->store(at, mb);
  show_samples(index, mb);
  if (!references_) return;
  if (clipped_.contains(index)) return references_->store(at, mb);
  references_->omit(index);
  only_in_pixels_.add(index);
}

void Canvas::show_samples(int mb, const MbSamples& samples) {
  Pixel* corner = corner_of(position_of(grid_, mb));
  const bool reversible = kernels_.to_pixels(samples, corner, stride_);
  prefetch_rows(corner + kPrefetchSamples, stride_);
  reversible ? clipped_.remove({mb, 1}) : clipped_.add(mb);
  only_in_pixels_.remove({mb, 1});
}

// In this order, as the first two steps read the last picture's pixels.
void Canvas::show_predicted_picture() {
  MbSamples samples;
  copies_.keep_leading_vector([&](int mb, MotionVector vector) {
    predict(position_of(grid_, mb), vector, samples);
    references_->store(position_of(grid_, mb), samples);
  });
  copies_.move({pixels_.data(), reference()->size(), stride_});
  written_.for_each_run([&](MbRange mbs) {
    for (int mb = mbs.first; mb < mbs.end(); ++mb) {
      if (copies_.mbs().contains(mb)) {
        references_->omit(mb);
        only_in_pixels_.add(mb);
        clipped_.remove({mb, 1});
      } else {
        references_->open().load(position_of(grid_, mb), samples);
        show_samples(mb, samples);
      }
    }
  });
  copies_.clear();
}

std::span<const Rect> Canvas::finish_picture() {
  if (reference() != nullptr) show_predicted_picture();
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
