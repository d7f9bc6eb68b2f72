// Builds pictures of the screen format: each MB goes from bits to the canvas at once.
#pragma once

#include <memory>
#include <vector>

#include "common/codec/decoder/picture_builder.h"
#include "common/codec/decoder/slice_decoder.h"

namespace airpane::codec {

class ScreenBuilder final : public PictureBuilder {
 public:
  ScreenBuilder(StreamFormat format, SimdTarget target, ImageView background, int workers)
      : kernels_(decoder_kernels_for(target)), canvas_(format, kernels_, target, background) {
    for (int i = 0; i < workers; ++i)
      workers_.push_back(std::make_unique<SliceDecoder>(canvas_, kernels_, target));
  }

  std::optional<int> decode(int worker, ByteView slice, const SliceHeader& header, int end_mb) override {
    return workers_[static_cast<size_t>(worker)]->decode(slice, header, end_mb);
  }
  void expect_intra_only() override { canvas_.set_intra_only(); }
  std::span<const Rect> finish_picture() override { return canvas_.finish_picture(); }
  ImageView picture() const override { return canvas_.picture(); }
  std::span<const MbStatus> statuses() const override { return canvas_.statuses(); }
  const Planes* samples() override {
    canvas_.complete_reference();
    return canvas_.reference();
  }

 private:
  DecoderKernels kernels_;
  Canvas canvas_;
  std::vector<std::unique_ptr<SliceDecoder>> workers_;
};

}  // namespace airpane::codec
