// The payload of a media packet: a fixed header, then whole slices. Layout: docs/protocol.md.
#pragma once

#include <cstdint>
#include <optional>

#include "common/base/geometry.h"
#include "common/base/time.h"
#include "common/wire/byte_io.h"
#include "common/wire/packet.h"

namespace airpane::wire {

// Counts a session's media packets; a resent one keeps its sequence. The low 32 bits travel.
using Sequence = uint64_t;

// The sender stays within this many sequences of the last one that it knows to be decoded.
inline constexpr uint64_t kSequenceWindow = 8192;

inline constexpr size_t kMediaHeaderBytes = 29;
inline constexpr size_t kSliceLengthBytes = 2;
inline constexpr size_t kMediaBodyBytes = kMaxPayloadBytes - kMediaHeaderBytes;
inline constexpr size_t kMaxSlicesPerPacket = 32;

// The fields that hold a codec::StreamFormat. The sessions translate, so that the transports need no codec.
struct PictureFormat {
  Size size;
  bool motion = false;
  bool film = false;

  constexpr bool operator==(const PictureFormat&) const = default;
};

// Macroblocks in raster order, as a ping names those that were given up.
struct MbRun {
  int first = 0;
  int count = 0;

  constexpr int end() const { return first + count; }
};

// Every packet repeats this, so that any one of them is enough to open its picture.
struct PictureHeader {
  Sequence first = 0;  // names the picture
  PictureFormat format;
  uint8_t epoch = 0;  // changes with each IDR picture that keeps nothing of the last picture
  bool idr = false;
  bool refinement = false;
  bool every_frame = false;  // the sender waits for the receiver, rather than drop frames
  bool intra_only = false;   // it has no inter MB
  int64_t frame = 0;
  Instant captured;
  Duration coding_delay{};  // from capture until coding began
  Duration coding_time{};   // so far
};

struct MediaHeader {
  Sequence sequence = 0;
  Sequence floor = 0;  // the sender has given up every missing sequence below this
  bool last = false;   // of its picture
  Instant sent;
  PictureHeader picture;
};

// Values near which the wrapped fields lie.
struct MediaContext {
  Sequence sequence = 0;
  int64_t frame = 0;
  Instant sender_time;
};

struct MediaPacket {
  MediaHeader header;
  ByteView body;  // without its padding
};

void write_media_header(const MediaHeader& header, ByteSpan payload);
// Nothing if a field or a slice's length is out of range.
std::optional<MediaPacket> parse_media(ByteView payload, const MediaContext& context);

// Nothing if a slice's length or their number is out of range.
std::optional<ByteView> without_padding(ByteView body);

// Takes the next slice from a body; empty at its end. A length of zero begins the padding.
inline ByteView next_slice(ByteReader& body) {
  return body.rest().size() < kSliceLengthBytes ? ByteView{} : body.bytes(body.number(kSliceLengthBytes));
}

}  // namespace airpane::wire
