// Turns a parsed MB into samples. The encoder uses the same steps, so that both ends hold the same picture.
#pragma once

#include "common/codec/film/picture_store.h"

namespace airpane::codec::film {

inline void place_block(const uint8_t* packed, uint8_t* to, ptrdiff_t stride) {
#pragma GCC unroll 8
  for (int y = 0; y < kBlockSize; ++y) std::memcpy(to + y * stride, packed + y * kBlockSize, kBlockSize);
}

// Each thread has its own.
class Reconstructor {
 public:
  explicit Reconstructor(PictureStore& store) : store_(store), kernels_(store.kernels()) {}

  // Into the open picture. False if an intra mode lacks the neighbours that it needs.
  bool reconstruct(MbPosition at, const Neighbours& near, const CodedMb& mb);

  // These add residuals to a prediction that is in place.
  void add_inter_residual(const CodedMb& mb, Area area);
  void add_luma_block(const CodedMb& mb, int block, Area area);
  void add_chroma(const CodedMb& mb, Area area);

 private:
  bool reconstruct_intra(const Neighbours& near, const CodedMb& mb, Area area);

  PictureStore& store_;
  const FilmKernels& kernels_;
  Tile tiles_[3] = {};  // zero between calls
};

}  // namespace airpane::codec::film
