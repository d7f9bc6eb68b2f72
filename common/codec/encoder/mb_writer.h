// Writes one macroblock_layer() (7.3.5), of any type that we use.
#pragma once

#include <cstdint>

#include "common/codec/encoder/inter_residual.h"
#include "common/codec/encoder/kernels.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec {

inline constexpr int kPcmBits = kPlanes * kMbSize * kMbSize * kSampleBits;

// What an MB leaves for the next one in its slice.
struct MbContext {
  enum class Kind : uint8_t { kAbsent, kIntra, kInter };

  EdgeSamples samples;  // if intra
  EdgeCounts counts;    // unless absent
  uint8_t modes[4];     // if intra: the last column's Intra4x4Mode
  MotionVector vector;  // zero unless inter
  Qp qp;
  Kind kind = Kind::kAbsent;
};

// Each call writes the MB whose samples are `source` and fills `next`. If `decoded` is not null, it
// gets what a decoder will make of the MB.
class MbWriter {
 public:
  MbWriter(const EncoderKernels& kernels, SliceKind slice, const MbBlocks& source, const MbContext& left,
           MbContext& next, BitSink& out, MbSamples* decoded)
      : kernels_(kernels),
        intra_offset_(slice == SliceKind::kPredicted ? kIntraTypeOffset : 0),
        source_(source),
        left_(left),
        next_(next),
        out_(out),
        decoded_(decoded) {}

  void write_lossy_intra(Qp qp);
  void write_lossless_intra();
  void write_pcm();
  // It leaves `decoded` alone.
  void write_inter(const InterMb& mb, const InterResidual& residual);

 private:
  const EdgeSamples* left_samples() const;
  void write_modes(const BlockModes& modes);
  void write_qp(Qp qp);
  void write_residual(const Residual& residual, int pattern);
  void leave_intra();
  void leave_exact_intra();

  const EncoderKernels& kernels_;
  int intra_offset_;
  const MbBlocks& source_;
  const MbContext& left_;
  MbContext& next_;
  BitSink& out_;
  MbSamples* decoded_;
};

}  // namespace airpane::codec
