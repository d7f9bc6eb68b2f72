#pragma once

#include <memory>

#include "common/audio/packet.h"

struct OpusEncoder;
struct OpusDecoder;

namespace airpane::audio {

class Encoder {
 public:
  Encoder();
  Bytes encode(const Block& block);
  // By how much the decoded audio trails what went in.
  Duration delay() const;

 private:
  std::unique_ptr<OpusEncoder, void (*)(OpusEncoder*)> opus_;
};

class Decoder {
 public:
  Decoder();
  // Conceals a packet that is damaged.
  Block decode(ByteView opus);
  // Stands in for a packet that is missing.
  Block conceal();
  void reset();

 private:
  std::unique_ptr<OpusDecoder, void (*)(OpusDecoder*)> opus_;
};

}  // namespace airpane::audio
