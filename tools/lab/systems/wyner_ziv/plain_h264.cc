#include "tools/lab/systems/wyner_ziv/plain_h264.h"

#include <cmath>

#include "common/base/errors.h"
#include "common/codec/decoder/decoder.h"
#include "common/codec/encoder/row_encoder.h"
#include "sender/budget/laplacian.h"
#include "tools/lab/summary/cpu_time.h"

namespace airpane::lab {

struct PlainH264::State {
  State(Size size, bool predicts)
      : encoder(size, codec::SimdTarget::kPlain),
        decoder({size, predicts}, 1, codec::SimdTarget::kPlain),
        grid(codec::MbGrid::of(size)),
        reference(predicts ? grid.count() : 0) {}

  void encode(ImageView picture, codec::Qp qp, bool key) {
    if (started) encoder.use_slices(key ? codec::SliceKind::kIntra : codec::SliceKind::kPredicted);
    started = true;
    for (int mb = 0; mb < grid.count(); ++mb) {
      const codec::MbPosition at = codec::position_of(grid, mb);
      if (key) {
        encoder.code_intra(picture, at, qp, reference.empty() ? nullptr : &reference[mb]);
      } else {
        const codec::MbSamples prediction = reference.at(mb);
        encoder.code_inter(picture, at, {{}, &prediction, qp}, &reference[mb]);
      }
    }
    encoder.close_slice();
  }

  codec::RowEncoder encoder;
  codec::Decoder decoder;
  codec::MbGrid grid;
  std::vector<codec::MbSamples> reference;
  bool started = false;
};

PlainH264::PlainH264(Size size, bool predicts) : state_(std::make_unique<State>(size, predicts)) {}
PlainH264::~PlainH264() = default;

Image PlainH264::code(ImageView picture, codec::Qp qp, bool key, CodingCost& cost) {
  std::vector<codec::Slice> slices;
  {
    const CpuTimer timer(cost.encode_time);
    state_->encode(picture, qp, key);
    state_->encoder.take_slices([&](const codec::Slice& slice) { slices.push_back(slice); });
  }
  for (const codec::Slice& slice : slices) cost.size += DataSize::bytes(slice.bytes.size());
  const CpuTimer timer(cost.decode_time);
  if (!state_->decoder.decode(slices)) throw Failure("the encoder's stream does not decode");
  state_->decoder.finish_picture();
  return Image(state_->decoder.picture());
}

int wyner_ziv_step(codec::Qp qp) {
  return std::max(1, static_cast<int>(std::lround(sender::quantiser_step(qp.value))));
}

}  // namespace airpane::lab
