// Decodes slice_data() onto a canvas (H.264, 7.3.4 and 7.3.5). Each thread has its own.
#pragma once

#include <optional>

#include "common/codec/decoder/canvas.h"
#include "common/codec/decoder/residual_parser.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec {

class SliceDecoder {
 public:
  // Far more than a packet holds.
  static constexpr size_t kLongestSlice = size_t{64} << 10;

  SliceDecoder(Canvas& canvas, const DecoderKernels& kernels, SimdTarget target);

  // Returns how many MBs the slice covers, or nothing if it is refused. It touches no MB from `end_mb`
  // on, which must lie after its first MB and no further than the end of that row.
  std::optional<int> decode(ByteView slice, const SliceHeader& header, int end_mb);

 private:
  enum class MbKind : uint8_t { kNone, kIntra, kInter, kCopy };

  // What the next MB needs to know of this one.
  struct Mb {
    MbSamples samples;
    MbKind kind = MbKind::kNone;
    Intra4x4Modes modes;
    MotionVector vector;
  };

  bool load(ByteView slice, const SliceHeader& header);
  size_t position() const { return bits_.position(padded_.data()); }
  void start_mb(MbKind kind);
  bool decode_mb(bool predicted_slice);
  bool decode_pcm();
  bool decode_intra16x16(int type);
  bool decode_intra4x4();
  bool decode_inter();
  bool parse_intra4x4_modes();
  bool parse_pattern(const uint8_t (&patterns)[16], uint8_t& pattern);
  bool parse_residual(uint8_t pattern, bool intra16x16);
  void add_residual(int plane);
  void add_intra16x16_bypass(int plane, bool horizontal);
  const MbSamples* intra_left() const { return left_->kind == MbKind::kIntra ? &left_->samples : nullptr; }

  Canvas& canvas_;
  const DecoderKernels& kernels_;
  const CavlcTables& tables_ = cavlc_tables();
  ParseResidual parse_residual_;

  Bytes padded_;
  BitCursor bits_;
  size_t stop_bit_ = 0;
  MbPosition at_;
  Qp qp_;
  uint8_t shown_qp_ = 0;
  Mb mbs_[2] = {};
  Mb* mb_ = &mbs_[0];
  Mb* left_ = &mbs_[1];
  CodedResidual residual_ = {};
};

}  // namespace airpane::codec
