// All that slices write to: the pixels, the reference samples of a motion stream, and each MB's status.
// Threads may put different MBs at once.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/base/image.h"
#include "common/codec/decoder/kernels.h"
#include "common/codec/decoder/mb_status.h"
#include "common/codec/encoder/mb_reader.h"
#include "common/codec/inter/reference_pictures.h"

namespace airpane::codec {

class Canvas {
 public:
  Canvas(StreamFormat format, const DecoderKernels& kernels, ImageView background);

  MbGrid grid() const { return grid_; }
  ImageView picture() const { return {pixels_.data(), size_, stride_}; }
  // Of the last finished picture.
  std::span<const MbStatus> statuses() const { return statuses_; }
  const Planes* reference() const {
    return references_ && !intra_only_ ? &references_->reference() : nullptr;
  }
  uint8_t worst_qp(Rect mbs) const;

  // Until the picture is finished, it has no reference, and keeps only samples that its pixels do not hold.
  void set_intra_only() { intra_only_ = true; }
  // Call before a picture is put, or its reference is read. Rebuilds the samples that were not kept.
  void complete_reference();

  void put(MbPosition at, const MbSamples& mb, uint8_t qp);
  // Returns the areas that were put.
  std::span<const Rect> finish_picture();

 private:
  Pixel* corner_of(MbPosition at) { return pixels_.data() + (at.row * stride_ + at.column) * kMbSize; }
  void add_area(MbRange mbs);

  Size size_;
  MbGrid grid_;
  ptrdiff_t stride_;
  const DecoderKernels& kernels_;
  AlignedArray<Pixel> pixels_;
  std::optional<ReferencePictures> references_;
  bool intra_only_ = false;
  MbSet only_in_pixels_;
  MbReader reader_;

  MbSet written_;
  MbSet written_before_;
  std::vector<uint8_t> written_qps_;
  std::vector<MbStatus> statuses_;
  std::vector<Rect> areas_;
  std::vector<size_t> area_from_column_;  // the last area whose left edge is at each column
};

}  // namespace airpane::codec
