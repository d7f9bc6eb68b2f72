// All that slices write to: the pixels, the reference samples of a motion stream, and each MB's status.
// Threads may put different MBs at once.
//
// An MB's samples are often kept only as pixels, and are rebuilt if a prediction needs them. So a picture
// that may predict leaves the pixels alone until it is finished.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "common/base/image.h"
#include "common/codec/decoder/kernels.h"
#include "common/codec/decoder/mb_status.h"
#include "common/codec/decoder/pending_copies.h"
#include "common/codec/encoder/mb_reader.h"
#include "common/codec/inter/reference_pictures.h"

namespace airpane::codec {

class Canvas {
 public:
  Canvas(StreamFormat format, const DecoderKernels& kernels, SimdTarget target, ImageView background);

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
  // Between pictures: rebuilds all the samples that were not kept.
  void complete_reference();

  // These two need a reference.
  void predict(MbPosition at, MotionVector vector, MbSamples& out);
  // Puts an MB that is its prediction alone. False if that is more than a copy of pixels.
  bool try_copy(MbPosition at, MotionVector vector, uint8_t qp);
  void put(MbPosition at, const MbSamples& mb, uint8_t qp);
  // Returns the areas that were put.
  std::span<const Rect> finish_picture();

 private:
  Pixel* corner_of(MbPosition at) { return pixels_.data() + (at.row * stride_ + at.column) * kMbSize; }
  void restore(int mb);
  void show_samples(int mb, const MbSamples& samples);
  void show_predicted_picture();
  void add_area(MbRange mbs);

  Size size_;
  MbGrid grid_;
  ptrdiff_t stride_;
  const DecoderKernels& kernels_;
  AlignedArray<Pixel> pixels_;
  std::optional<ReferencePictures> references_;
  bool intra_only_ = false;
  MbSet only_in_pixels_;
  MbSet clipped_;  // its pixels do not give its samples back
  std::mutex restoring_;
  MbReader reader_;
  MotionCompensator compensator_;
  PendingCopies copies_;

  MbSet written_;
  MbSet written_before_;
  std::vector<uint8_t> written_qps_;
  std::vector<MbStatus> statuses_;
  std::vector<Rect> areas_;
  std::vector<size_t> area_from_column_;  // the last area whose left edge is at each column
};

}  // namespace airpane::codec
