// H.264 with no search, for key frames and as the rival: intra, or the last frame with zero vectors.
// It is airpane's codec with its plain kernels, so that its time compares with other plain C++.
#pragma once

#include <memory>

#include "common/base/image.h"
#include "common/base/units.h"
#include "common/codec/format.h"

namespace airpane::lab {

// Totals, for any of the codecs here.
struct CodingCost {
  DataSize size;
  Duration encode_time{};
  Duration decode_time{};
};

class PlainH264 {
 public:
  // Only one that predicts keeps a frame, and takes the time to reconstruct it.
  PlainH264(Size size, bool predicts);
  ~PlainH264();

  // Codes and decodes. The first picture must be a key, as must all if it does not predict.
  Image code(ImageView picture, codec::Qp qp, bool key, CodingCost& cost);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The Wyner-Ziv step that goes with key frames at this quantiser.
int wyner_ziv_step(codec::Qp qp);

}  // namespace airpane::lab
