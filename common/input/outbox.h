#pragma once

#include <deque>

#include "common/input/event.h"

namespace airpane::proto {
class Input;
}

namespace airpane::input {

// As many as surely fit one packet.
inline constexpr size_t kMostEventsInPacket = 24;
// More than hands make within an event's lifetime, as waiting moves merge.
inline constexpr size_t kMostWaitingEvents = 256;

// The receiver's end. It numbers events, and repeats them until they are taken or too old. It gives one up by
// leaving a gap in the numbers.
class Outbox {
 public:
  void push(const Event& event);
  // The sender has all below this number.
  void handle_taken(uint64_t end);

  Instant due() const;
  // `ahead` is our clock less the sender's.
  void write(Instant now, Duration ahead, proto::Input& message);

 private:
  uint64_t end() const { return first_ + events_.size(); }
  void drop_first();

  std::deque<Event> events_;
  uint64_t first_ = 0;
  uint64_t sent_end_ = 0;
  uint64_t taken_end_ = 0;
  Instant last_sent_;
};

}  // namespace airpane::input
