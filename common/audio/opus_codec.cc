#include "common/audio/opus_codec.h"

#include <opus.h>

#include <algorithm>
#include <new>

namespace airpane::audio {
namespace {

constexpr int kOpusChannels = 2;
// Few listeners can tell stereo music at this rate from its source, and it is little beside the picture.
constexpr int kOpusBitRate = 128'000;
constexpr int kOpusComplexity = 5;  // of 10; the processor's time belongs to the picture

}  // namespace

Encoder::Encoder()
    : opus_(opus_encoder_create(kSampleRate, kOpusChannels, OPUS_APPLICATION_RESTRICTED_LOWDELAY, nullptr),
            opus_encoder_destroy) {
  if (!opus_) throw std::bad_alloc();
  opus_encoder_ctl(opus_.get(), OPUS_SET_BITRATE(kOpusBitRate));
  opus_encoder_ctl(opus_.get(), OPUS_SET_COMPLEXITY(kOpusComplexity));
}

Bytes Encoder::encode(const Block& block) {
  Bytes opus(kMostOpusBytes);
  const int size = opus_encode_float(opus_.get(), reinterpret_cast<const float*>(block.data()), kBlockSamples,
                                     opus.data(), kMostOpusBytes);
  opus.resize(static_cast<size_t>(std::max(size, 0)));
  return opus;
}

Duration Encoder::delay() const {
  opus_int32 samples = 0;
  opus_encoder_ctl(opus_.get(), OPUS_GET_LOOKAHEAD(&samples));
  return length_of(samples);
}

Decoder::Decoder() : opus_(opus_decoder_create(kSampleRate, kOpusChannels, nullptr), opus_decoder_destroy) {
  if (!opus_) throw std::bad_alloc();
}

Block Decoder::decode(ByteView opus) {
  Block block;
  const int samples = opus_decode_float(opus_.get(), opus.data(), static_cast<opus_int32>(opus.size()),
                                        reinterpret_cast<float*>(block.data()), kBlockSamples, 0);
  return samples == kBlockSamples ? block : conceal();
}

Block Decoder::conceal() {
  Block block;
  const int samples =
      opus_decode_float(opus_.get(), nullptr, 0, reinterpret_cast<float*>(block.data()), kBlockSamples, 0);
  return samples == kBlockSamples ? block : Block{};
}

void Decoder::reset() { opus_decoder_ctl(opus_.get(), OPUS_RESET_STATE); }

}  // namespace airpane::audio
