#include "common/codec/film/picture_store.h"

#include "common/codec/encoder/mb_pixels.h"
#include "common/codec/film/loop_filter.h"

namespace airpane::codec::film {

void convert_mbs(const FilmKernels& kernels, ImageView pixels, MbPosition first, int count, MbBytes* to) {
  const bool whole_row = (first.row + 1) * kMbSize <= pixels.size.height;
  const int whole = whole_row ? std::min(count, pixels.size.width / kMbSize - first.column) : 0;
  kernels.from_pixels(pixels.row(first.row * kMbSize) + first.column * kMbSize, pixels.stride, whole, to);
  for (int mb = whole; mb < count; ++mb) {
    const MbPixels padded(pixels, {first.column + mb, first.row});
    kernels.from_pixels(padded.pixels(), padded.stride(), 1, to + mb);
  }
}

PictureStore::PictureStore(Size size, SimdTarget target, ImageView background)
    : grid_(MbGrid::of(size)),
      kernels_(film_kernels(target)),
      pictures_{Picture(grid_), Picture(grid_)},
      infos_(static_cast<size_t>(grid_.count())),
      covered_(grid_) {
  for (int mb = 0; background.pixels != nullptr && mb < grid_.count(); ++mb) {
    const MbPosition at = position_of(grid_, mb);
    MbBytes samples;
    convert_mbs(kernels_, background, at, 1, &samples);
    copy_mb(area_of(samples), pictures_[1 - open_].mb(at));
  }
}

void PictureStore::fill_gaps() {
  for (int mb = grid_.row(filtered_rows_).first; mb < grid_.count(); ++mb) {
    if (covered_.contains(mb)) continue;
    const MbPosition at = position_of(grid_, mb);
    copy_mb(reference().mb(at), open().mb(at));
    put(mb, idr_ ? kPcmMb : MbInfo{});
  }
}

int PictureStore::filterable_rows() const {
  int whole = filtered_rows_;
  while (whole < grid_.rows && covered_.contains_all(grid_.row(whole))) ++whole;
  return whole == grid_.rows ? whole : std::max(whole - 1, filtered_rows_);
}

void PictureStore::filter_rows_until(int end) {
  while (filtered_rows_ < end) {
    const int final_before = final_rows();
    filter_row(kernels_, infos_, grid_, filtered_rows_++, open());
    for (int done = final_before; done < final_rows(); ++done) open().extend_borders(done);
  }
}

void PictureStore::swap() {
  open_ = 1 - open_;
  idr_ = false;
  covered_.clear();
  filtered_rows_ = 0;
}

}  // namespace airpane::codec::film
