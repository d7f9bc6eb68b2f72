// What both ends keep of a film stream: the reference picture, and the open one that will replace it.
//   MBs are reconstructed, in any order -> rows are filtered, in order -> the two pictures swap
#pragma once

#include <vector>

#include "common/codec/film/kernels.h"
#include "common/codec/inter/mb_set.h"

namespace airpane::codec::film {

// Converts one row of MBs, or a part of one. Past the picture's end, its last pixels are repeated.
void convert_mbs(const FilmKernels& kernels, ImageView pixels, MbPosition first, int count, MbBytes* to);

class PictureStore {
 public:
  // An IDR picture is open. Where it gets no MB, it keeps `background`; or black, if that is empty.
  PictureStore(Size size, SimdTarget target, ImageView background = {});

  MbGrid grid() const { return grid_; }
  const FilmKernels& kernels() const { return kernels_; }
  bool is_idr() const { return idr_; }
  const Picture& reference() const { return pictures_[1 - open_]; }
  Picture& open() { return pictures_[open_]; }
  const Picture& open() const { return pictures_[open_]; }

  // Of the open picture; until an MB is put, of the last one. Threads may put different MBs at once.
  std::span<const MbInfo> infos() const { return infos_; }
  void put(int mb, const MbInfo& info) {
    infos_[static_cast<size_t>(mb)] = info;
    covered_.add(mb);
  }
  const MbSet& covered() const { return covered_; }

  void predict_luma(MbPosition at, MotionVector vector, uint8_t* to, ptrdiff_t stride) const {
    const uint8_t* from =
        reference().luma_block(at.column * kMbSize + (vector.x >> 2), at.row * kMbSize + (vector.y >> 2));
    kernels_.interpolate_luma(from, reference().stride(), vector.x & 3, vector.y & 3, to, stride);
  }
  void predict_chroma(MbPosition at, MotionVector vector, uint8_t* to, ptrdiff_t stride) const {
    const uint8_t* from = reference().chroma_block(at.column * kChromaRows + (vector.x >> 3),
                                                   at.row * kChromaRows + (vector.y >> 3));
    kernels_.interpolate_chroma(from, reference().stride(), vector.x & 7, vector.y & 7, to, stride);
  }

  // Gives each MB that was not put what the filler slices of StreamWriter give it.
  void fill_gaps();
  // How many rows from the top may be filtered: each is whole, and so is the row below, whose intra
  // prediction needs it as it is.
  int filterable_rows() const;
  // Other threads may put MBs meanwhile, if `end` was asked for before they began.
  void filter_rows_until(int end);
  void filter_whole_rows() { filter_rows_until(filterable_rows()); }
  // How many rows from the top will not change again.
  int final_rows() const {
    return filtered_rows_ == grid_.rows ? filtered_rows_ : std::max(filtered_rows_ - 1, 0);
  }
  // The open picture, whose rows must all be final, becomes the reference.
  void swap();

 private:
  MbGrid grid_;
  FilmKernels kernels_;
  Picture pictures_[2];
  int open_ = 0;
  bool idr_ = true;
  std::vector<MbInfo> infos_;
  MbSet covered_;
  int filtered_rows_ = 0;
};

}  // namespace airpane::codec::film
