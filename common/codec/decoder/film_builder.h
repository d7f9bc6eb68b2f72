// Builds pictures of the film format. Slices decode in any order; a row is filtered and turned into pixels
// as soon as it and its neighbours are whole.
#pragma once

#include <memory>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/decoder/picture_builder.h"
#include "common/codec/film/reconstruction.h"

namespace airpane::codec {

class FilmBuilder final : public PictureBuilder {
 public:
  FilmBuilder(Size size, SimdTarget target, ImageView background, WorkerPool& pool);

  std::optional<int> decode(int worker, ByteView slice, const SliceHeader& header, int end_mb) override;
  void begin_slices() override { begun_ = true; }
  void end_slices() override { show_whole_rows(); }
  std::span<const Rect> finish_picture() override;
  ImageView picture() const override { return {pixels_.data(), whole_.size(), stride_}; }
  std::span<const MbStatus> statuses() const override { return statuses_; }
  const film::Picture* film_samples() const override { return &store_.reference(); }

 private:
  struct Worker {
    film::Reconstructor reconstructor;
    film::CodedMb mb{};
  };

  void show_whole_rows();
  void show_row(int row);

  WorkerPool& pool_;
  Rect whole_;
  film::PictureStore store_;
  ptrdiff_t stride_;
  AlignedArray<Pixel> pixels_;
  std::vector<MbStatus> statuses_;
  std::vector<std::unique_ptr<Worker>> workers_;
  bool begun_ = false;
  int shown_rows_ = 0;
};

}  // namespace airpane::codec
