// Quantisation that weighs error against bits: a block keeps only the levels that pay for themselves.
#pragma once

#include "common/codec/film/kernels.h"

namespace airpane::codec::film {

// All that follows from one quantiser. A cost is a squared error, plus `lambda` for each bit.
struct QpTerms {
  // Within the film format's range.
  static const QpTerms& of(Qp qp);

  Qp qp;
  Quantiser luma;
  Quantiser chroma;
  float squared_step;
  float lambda;
  int sad_lambda;  // the same for a sum of absolute differences, in sixteenths
};

// What some levels are expected to bring.
struct Worth {
  float saving = 0;  // of cost, with their own bits paid for
  float bits = 0;

  Worth& operator+=(const Worth& more) {
    saving += more.saving;
    bits += more.bits;
    return *this;
  }
};

// Each fills in the levels of `mb`, and the bits of `mb.info` that say which blocks have any.
class LevelChooser {
 public:
  explicit LevelChooser(const FilmKernels& kernels) : kernels_(kernels) {}

  // The samples are packed.
  Worth choose_luma(const uint8_t* source, const uint8_t* prediction, const QpTerms& terms, CodedMb& mb);
  Worth choose_intra_block(const uint8_t* source, const uint8_t* prediction, int block, const QpTerms& terms,
                           CodedMb& mb);
  Worth choose_chroma(const uint8_t* source, const uint8_t* prediction, const QpTerms& terms, CodedMb& mb);

 private:
  const FilmKernels& kernels_;
  Tile tiles_[2] = {};
};

}  // namespace airpane::codec::film
