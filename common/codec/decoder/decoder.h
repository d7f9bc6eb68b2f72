// Decodes our encoder's slices, in any order within a picture, straight to bgr0.
// Slices are untrusted: one that is damaged or outside the subset in docs/codec.md is refused.
#pragma once

#include <memory>
#include <span>

#include "common/base/image.h"
#include "common/base/worker_pool.h"
#include "common/codec/decoder/mb_status.h"
#include "common/codec/format.h"
#include "common/codec/syntax/simd.h"

namespace airpane::codec {

class Planes;
namespace film {
class Picture;
}

class Decoder {
 public:
  // Starts with an IDR picture open. Where that gets no slice it is black, or shows `background`, which has
  // the same size and is copied. The format's size must be supported.
  Decoder(StreamFormat format, int threads, SimdTarget target = best_simd_target(),
          ImageView background = {});
  ~Decoder();

  // For a side task beside the decoding.
  WorkerPool& workers();

  // Before a picture's first decode(): it has no inter MB, and one is refused. That saves storing most
  // of its reference samples; the next picture that may need them rebuilds them from the pixels.
  void expect_intra_only();
  // Decodes into the open picture, on all threads, and sets each slice's `mbs`. Returns false if one
  // was refused, or overlaps another of this picture; the picture's pixels are then unspecified.
  [[nodiscard]] bool decode(std::span<Slice> slices);
  // While false, decode() stays on the calling thread.
  void use_threads(bool use);

  // Closes the picture and opens a P picture. MBs that no slice covered keep their pixels.
  // Returns the areas that were written, merged, within the picture, and valid until the next call.
  std::span<const Rect> finish_picture();

  // Whole between finish_picture() and the next decode().
  ImageView picture() const;
  // Each MB of the last finished picture, in raster order.
  std::span<const MbStatus> statuses() const;
  // The last finished picture's 9-bit samples. Null for film, and unless the format has motion, which any
  // stream may be decoded with. Call it between finish_picture() and the next picture.
  const Planes* samples() const;
  // The same for the film format.
  const film::Picture* film_samples() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::codec
