#include "common/codec/film/slice_reader.h"

namespace airpane::codec::film {
namespace {

struct BypassReader {
  CabacDecoder& decoder;
  [[gnu::always_inline]] bool bypass(bool /*unused*/) { return decoder.bypass(); }
};

}  // namespace

SliceReader::SliceReader(ByteView slice, const SliceHeader& header)
    : bytes_(slice),
      decoder_(slice, static_cast<size_t>(slice_data_position(header)) / 8),
      slice_{.predicted = header.kind == SliceKind::kPredicted, .qp = header.qp.value},
      contexts_(initial_contexts(slice_.predicted, header.qp)) {}

SliceReader::Outcome SliceReader::read(const Neighbours& near, CodedMb& mb) {
  mb.info.reset();
  if (!decoder_.is_sound() || !MbSyntax(*this, slice_, near, mb).code() || !decoder_.is_sound()) {
    return Outcome::kRefused;
  }
  if (decoder_.terminate()) return decoder_.position() == bytes_.size() ? Outcome::kLast : Outcome::kRefused;
  return decoder_.position() <= bytes_.size() ? Outcome::kMore : Outcome::kRefused;
}

void SliceReader::pcm(MbBytes& samples) {
  const size_t start = decoder_.position();
  decoder_ = CabacDecoder(bytes_, start + sizeof samples);
  if (start + sizeof samples > bytes_.size()) return;
  const uint8_t* from = bytes_.data() + start;
  for (uint8_t& sample : samples.luma) sample = *from++;
  for (size_t plane = 0; plane < kChromaPlanes; ++plane) {
    for (size_t i = plane; i < std::size(samples.chroma); i += kChromaPlanes) samples.chroma[i] = *from++;
  }
}

template <const BlockSyntax& kBlock>
bool SliceReader::levels(Levels& block) {
  CabacDecoder decoder = decoder_;
  ContextState* contexts = contexts_.data();
  int count = 0;
  int position = 0;
  for (; position < kBlock.size - 1; ++position) {
    if (!decoder.bin(contexts[significant_context(kBlock, position)])) continue;
    if (decoder.bin(contexts[last_context(kBlock, position)])) break;
    block.positions[count++] = static_cast<uint8_t>(position);
  }
  block.positions[count++] = static_cast<uint8_t>(position);
  block.count = count;
  LevelHistory history;
  while (count-- > 0) {
    int size = 1;
    if (decoder.bin(contexts[history.first_context(kBlock)])) {
      ContextState& later = contexts[history.later_context(kBlock)];
      for (size = 2; size < kEscapedLevel && decoder.bin(later);) ++size;
      if (size == kEscapedLevel) {
        BypassReader reader{decoder};
        size += code_escape(reader, 0, 0);
        if (size > kLargestLevel) return false;
      }
      history.add_large(kBlock);
    } else {
      history.add_one();
    }
    const int negative = int{decoder.bypass()};
    block.values[count] = static_cast<int16_t>((size ^ -negative) + negative);
  }
  decoder_ = decoder;
  return true;
}

}  // namespace airpane::codec::film
