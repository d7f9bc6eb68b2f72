#include "common/codec/film/slice_writer.h"

#include "common/codec/syntax/bit_writer.h"

namespace airpane::codec::film {
namespace {

// An MB in which every level is escaped, and every bin is as unlikely as can be.
constexpr size_t kLargestMbBytes = 8192;

}  // namespace

void SliceWriter::open(SliceKind kind, int first_mb, Qp qp) {
  if (bytes_.empty()) bytes_.resize(kMaxSliceBytes + kLargestMbBytes);
  const BitString header = slice_header_bits({.kind = kind, .first_mb = first_mb, .qp = qp, .film = true});
  out_ = {.start = bytes_.data(), .stored = 1};
  bytes_[0] = nal_header(kind);
  for (int rest = header.length - 8; rest >= 0; rest -= 8) {
    bytes_[out_.stored++] = static_cast<uint8_t>(header.value >> rest);
  }
  encoder_ = CabacEncoder(out_);
  slice_ = {.predicted = kind == SliceKind::kPredicted, .qp = qp.value};
  contexts_ = initial_contexts(slice_.predicted, qp);
  empty_ = true;
}

void SliceWriter::write(const Neighbours& near, CodedMb& mb) {
  if (bytes_.size() < static_cast<size_t>(bits() / 8) + kLargestMbBytes) {
    bytes_.resize(2 * bytes_.size());
    out_.start = bytes_.data();
  }
  out_before_ = out_;
  encoder_before_ = encoder_;
  if (!std::exchange(empty_, false)) encoder_.go_on();
  MbSyntax(*this, slice_, near, mb).code();
}

void SliceWriter::undo() {
  out_ = out_before_;
  encoder_ = encoder_before_;
}

ByteView SliceWriter::close() {
  encoder_.terminate();
  return {bytes_.data(), out_.stored};
}

bool SliceWriter::terminate(bool value) {
  value ? encoder_.terminate() : encoder_.go_on();
  return value;
}

void SliceWriter::pcm(const MbBytes& samples) {
  uint8_t* to = std::ranges::copy(samples.luma, bytes_.data() + out_.stored).out;
  for (size_t plane = 0; plane < kChromaPlanes; ++plane) {
    for (size_t i = plane; i < std::size(samples.chroma); i += kChromaPlanes) *to++ = samples.chroma[i];
  }
  out_.stored += sizeof samples;
}

template <const BlockSyntax& kBlock>
bool SliceWriter::levels(const Levels& block) {
  CabacEncoder encoder = encoder_;
  ContextState* contexts = contexts_.data();
  for (int i = 0, position = 0; i < block.count; ++i, ++position) {
    for (; position < block.positions[i]; ++position) {
      encoder.bin(contexts[significant_context(kBlock, position)], false);
    }
    if (position == kBlock.size - 1) break;
    encoder.bin(contexts[significant_context(kBlock, position)], true);
    encoder.bin(contexts[last_context(kBlock, position)], i == block.count - 1);
  }
  LevelHistory history;
  for (int i = block.count - 1; i >= 0; --i) {
    const int size = std::abs(block.values[i]);
    if (encoder.bin(contexts[history.first_context(kBlock)], size > 1)) {
      ContextState& later = contexts[history.later_context(kBlock)];
      for (int reached = 2; reached < kEscapedLevel && encoder.bin(later, size > reached);) ++reached;
      if (size >= kEscapedLevel) code_escape(encoder, size - kEscapedLevel, 0);
      history.add_large(kBlock);
    } else {
      history.add_one();
    }
    encoder.bypass(block.values[i] < 0);
  }
  encoder_ = encoder;
  return true;
}

}  // namespace airpane::codec::film
