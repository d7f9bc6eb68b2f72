// Puts media packets back into pictures. Pictures come out in order; within the head picture, packets
// come out as they arrive.
//   channel -> Reassembler -> decoder
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "common/base/ring.h"
#include "common/wire/media.h"

namespace airpane::proto {
class Feedback;
}

namespace airpane::receiver {

struct ReceivedPacket {
  wire::MediaHeader header;
  Instant arrived;
  size_t size = 0;
  std::array<uint8_t, wire::kMediaBodyBytes> storage;

  ByteView body() const { return {storage.data(), size}; }
};

class Reassembler {
 public:
  explicit Reassembler(wire::Sequence origin)
      : slots_(origin), next_(origin), floor_(origin), scan_(origin) {}

  // Holds at most kSequenceWindow packets. One past that is dropped, as if lost, and gives false.
  bool add(Instant arrived, const wire::MediaPacket& packet);
  void give_up_below(wire::Sequence floor);

  // The next packet that can be decoded, if any. It opens its picture if none is open.
  // It is valid until the next add().
  const ReceivedPacket* take();
  // If nothing more will come for the open picture: closes it, and says how many packets it lacks.
  std::optional<int> close_picture();
  // Whether take() or close_picture() would give something.
  bool has_work() const;
  // The arrival of the oldest packet that only waits for the decoder.
  std::optional<Instant> waiting_since() const;

  // How many packets stand between the decoder and the end of the newest picture whose end has arrived.
  uint64_t packets_to_an_end() const { return newest_end_ - std::min(newest_end_, scan_); }

  wire::Sequence next_sequence() const { return next_; }
  void write_acks(proto::Feedback& feedback) const;

 private:
  enum class SlotState { kMissing, kWaiting, kTaken };
  struct Slot {
    SlotState state = SlotState::kMissing;
    ReceivedPacket packet;
  };
  struct OpenPicture {
    wire::Sequence first;
    wire::Sequence seen_end;            // one past its highest packet so far
    std::optional<wire::Sequence> end;  // known from its last packet, or from a later picture's
    int taken = 0;
  };

  std::optional<wire::Sequence> first_waiting() const;
  bool decodable(const wire::MediaHeader& header) const;
  std::optional<wire::Sequence> finished_end() const;
  void advance();

  Ring<Slot> slots_;  // from the lowest that is not yet decoded
  wire::Sequence next_;
  wire::Sequence floor_;
  wire::Sequence scan_;  // no slot below it waits
  wire::Sequence newest_end_ = 0;
  std::optional<OpenPicture> open_;
};

}  // namespace airpane::receiver
