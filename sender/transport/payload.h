// What goes into the transport, and what it tells of that later.
#pragma once

#include <cstdint>

#include "common/base/units.h"
#include "common/wire/media.h"

namespace airpane::sender {

// Chosen by whoever queues a payload, to know it again.
using PayloadTag = uint64_t;

// One packet's load. The transport never looks into the body, and sets the header's `first`.
struct Payload {
  wire::PictureHeader header;
  ByteView body;  // at most wire::kMediaBodyBytes
  PayloadTag tag = 0;
  bool last = false;  // of its picture
};

struct PayloadSink {
  virtual ~PayloadSink() = default;
  // The body is borrowed until this returns.
  virtual void queue(const Payload& payload) = 0;
  // Ends the picture with its newest payload, under this header. False if there is none, or it has left.
  virtual bool mark_last(const wire::PictureHeader& header) = 0;
};

// Each payload ends in exactly one event: it is acknowledged, or it is given up.
struct LinkEvent {
  enum class Kind { kAcknowledged, kGivenUp, kPhaseChanged };

  Kind kind;
  PayloadTag tag = 0;

  bool operator==(const LinkEvent&) const = default;
};

// What becomes of the payloads that are under way in an outage, or are lost again and again.
enum class Reliability {
  kPartial,  // they would come too late to be of use, and are given up
  kFull,     // they wait for the link to return, and are resent until they arrive
};

// A media packet with this much body, as it weighs on the link.
constexpr DataSize media_wire_size(size_t body_bytes) {
  return DataSize::bytes(wire::kIpUdpBytes + wire::kMaxDatagramBytes - wire::kMediaBodyBytes + body_bytes);
}

}  // namespace airpane::sender
