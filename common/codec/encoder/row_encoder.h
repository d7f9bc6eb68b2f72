// Codes MBs one at a time, from left to right, into slices that fit a packet and stay within a row.
// MBs that the caller passes over are skipped. One encoder serves one thread.
#pragma once

#include <optional>
#include <vector>

#include "common/base/image.h"
#include "common/base/units.h"
#include "common/codec/encoder/mb_writer.h"

namespace airpane::codec {

struct MbOutcome {
  bool exact = false;    // by construction: lossless, or I_PCM
  bool intra = false;    // an inter MB that would outgrow I_PCM is sent as that
  bool skipped = false;  // an inter MB with neither motion nor levels is passed over
};

class RowEncoder {
 public:
  explicit RowEncoder(Size size, SimdTarget target = best_simd_target());
  RowEncoder(RowEncoder&&) = default;
  RowEncoder& operator=(RowEncoder&&) = default;

  // For slices that open from now on; at first kIdr. kIntra saves about 3 bits an MB over kPredicted,
  // but its slices end at each gap, and an inter MB ends one and starts a P slice.
  void use_slices(SliceKind kind) { next_kind_ = kind; }

  // If `decoded` is not null, it gets what a decoder will make of the MB.
  MbOutcome code_intra(ImageView picture, MbPosition at, Qp qp, MbSamples* decoded = nullptr);
  // Not in an IDR picture.
  MbOutcome code_inter(ImageView picture, MbPosition at, const InterMb& mb, MbSamples* decoded = nullptr);
  // What the vector of an inter MB here would be coded against, unless the slice is full.
  MotionVector predicted_vector(MbPosition at) const;

  // A slice also closes when it is full, and when an MB of another row comes.
  void close_slice();
  // Calls visit(const Slice&) for each closed slice, and forgets them. Their memory is used again
  // once a slice opens with none waiting.
  template <typename Visit>
  void take_slices(const Visit& visit) {
    for (const ClosedSlice& slice : closed_)
      visit(Slice{slice.mbs, {buffer_.data() + slice.start, slice.size}});
    closed_.clear();
  }

  // All that it has ever written, the open slice included.
  DataSize written() const { return closed_size_ + DataSize::bits(open_ ? open_bits(out_) : 0); }

 private:
  struct ClosedSlice {
    MbRange mbs;
    size_t start;
    size_t size;
  };

  // `write` is given an MbWriter. Returns false if the MB was sent as I_PCM instead.
  template <typename Write>
  bool place(MbPosition at, SliceKind kind, Qp qp, MbSamples* decoded, const Write& write);
  void load(ImageView picture, MbPosition at);
  bool continues_slice(MbPosition at) const;
  void open_slice(MbPosition at, SliceKind kind, Qp qp);
  int open_bits(const BitSink& out) const { return out.bits_since(buffer_.data() + slice_start_); }

  MbBlocks source_;
  MbContext contexts_[2];
  int left_ = 0;  // which of the two the last MB left
  EncoderKernels kernels_;
  int columns_;
  SliceKind next_kind_ = SliceKind::kIdr;

  bool open_ = false;
  SliceKind kind_ = SliceKind::kIdr;
  MbPosition first_;
  int next_column_ = 0;
  int last_mb_bits_ = 0;
  size_t slice_start_ = 0;
  BitSink out_;

  Bytes buffer_;
  std::vector<ClosedSlice> closed_;
  DataSize closed_size_;
};

}  // namespace airpane::codec
