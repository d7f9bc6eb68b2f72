// Writes one film slice at a time, from MBs that have been decided.
#pragma once

#include "common/base/bytes.h"
#include "common/codec/film/cabac_encoder.h"
#include "common/codec/film/mb_syntax.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec::film {

class SliceWriter {
 public:
  SliceWriter() = default;
  SliceWriter(const SliceWriter&) = delete;
  SliceWriter& operator=(const SliceWriter&) = delete;

  void open(SliceKind kind, int first_mb, Qp qp);
  // Completes `mb.info` with what the syntax derives. An MB with no levels takes the last one's quantiser.
  void write(const Neighbours& near, CodedMb& mb);
  // Takes back the last MB. Only close() or open() may follow.
  void undo();
  // The slice needs at least one MB. Its bytes are valid until the next open().
  ByteView close();

  // As if it were closed now.
  int bits() const { return encoder_.bits(); }

  // For MbSyntax.
  [[gnu::always_inline]] bool bin(int context, bool value) {
    return encoder_.bin(contexts_[static_cast<size_t>(context)], value);
  }
  bool bypass(bool value) { return encoder_.bypass(value); }
  bool terminate(bool value);
  void pcm(const MbBytes& samples);
  template <const BlockSyntax& kBlock>
  bool levels(const Levels& block);

 private:
  Bytes bytes_;
  CarryBuffer out_;
  CabacEncoder encoder_{out_};
  CarryBuffer out_before_;
  CabacEncoder encoder_before_{out_};
  Contexts contexts_{};
  SliceState slice_;
  bool empty_ = true;
};

}  // namespace airpane::codec::film
