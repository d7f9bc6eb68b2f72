#include "common/codec/encoder/mb_reader.h"

#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec {

void MbReader::hash(ImageView picture, MbPosition first, std::span<uint64_t> hashes) const {
  const int count = static_cast<int>(hashes.size());
  const bool whole_row = (first.row + 1) * kMbSize <= picture.size.height;
  const int whole = whole_row ? std::min(count, picture.size.width / kMbSize - first.column) : 0;
  kernels_.hash(picture.row(first.row * kMbSize) + first.column * kMbSize, picture.stride, whole,
                hashes.data());
  for (int mb = whole; mb < count; ++mb) {
    const MbPixels padded(picture, {first.column + mb, first.row});
    kernels_.hash(padded.pixels(), padded.stride(), 1, hashes.data() + mb);
  }
}

void MbReader::read_samples(ImageView picture, MbPosition at, MbSamples& samples) const {
  const MbPixels mb(picture, at);
  MbBlocks blocks;
  kernels_.load_pixels(mb.pixels(), mb.stride(), blocks);
  kernels_.store_samples(blocks, samples);
}

}  // namespace airpane::codec
