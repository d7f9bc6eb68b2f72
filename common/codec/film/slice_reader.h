// Parses the MBs of one film slice, which is untrusted.
#pragma once

#include "common/codec/film/cabac_decoder.h"
#include "common/codec/film/mb_syntax.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec::film {

class SliceReader {
 public:
  enum class Outcome { kMore, kLast, kRefused };

  SliceReader(ByteView slice, const SliceHeader& header);

  Outcome read(const Neighbours& near, CodedMb& mb);

  // For MbSyntax.
  [[gnu::always_inline]] bool bin(int context, bool /*unused*/) {
    return decoder_.bin(contexts_[static_cast<size_t>(context)]);
  }
  bool bypass(bool /*unused*/) { return decoder_.bypass(); }
  bool terminate(bool /*unused*/) { return decoder_.terminate(); }
  void pcm(MbBytes& samples);
  template <const BlockSyntax& kBlock>
  bool levels(Levels& block);

 private:
  ByteView bytes_;
  CabacDecoder decoder_;
  SliceState slice_;
  Contexts contexts_;
};

}  // namespace airpane::codec::film
