// Codes whole rows of a film picture into slices that fit a packet. A slice runs on into the next row if
// that follows. One encoder serves one thread.
#pragma once

#include <vector>

#include "common/codec/film/slice_writer.h"
#include "common/codec/film_encoder/mb_encoder.h"
#include "common/codec/film_encoder/survey.h"

namespace airpane::codec::film {

class BandEncoder {
 public:
  BandEncoder(PictureStore& store, const Survey& survey);

  // In an I slice, it reads nothing of the reference.
  void code_row(ImageView pixels, int row, SliceKind kind, Qp qp);
  void close_slice();

  // Calls visit(const Slice&) for each closed slice, and forgets them.
  template <typename Visit>
  void take_slices(const Visit& visit) {
    const uint8_t* next = closed_bytes_.data();
    for (const auto& [mbs, size] : closed_) visit(Slice{mbs, {std::exchange(next, next + size), size}});
    closed_.clear();
    closed_bytes_.clear();
  }

  // All that it has ever written, the open slice included.
  DataSize written() const { return closed_size_ + DataSize::bits(open_.count > 0 ? writer_.bits() : 0); }

 private:
  struct ClosedSlice {
    MbRange mbs;
    size_t size;
  };

  void code_mb(const MbBytes& source, MbPosition at, const QpTerms& terms);

  PictureStore& store_;
  MbGrid grid_;
  MbEncoder encoder_;
  SliceWriter writer_;
  SliceKind kind_ = SliceKind::kIdr;
  MbRange open_;
  std::vector<ClosedSlice> closed_;
  Bytes closed_bytes_;
  DataSize closed_size_;
};

}  // namespace airpane::codec::film
