#pragma once

#include <deque>
#include <optional>

#include "common/input/outbox.h"

namespace airpane::input {

// The sender's end. It lets each event through once, in order, if it is well formed and fresh. Where some
// were lost or are too old, kReleaseAll takes their place, as one of them may have been a key's release.
class Inbox {
 public:
  void handle(Instant arrived, const proto::Input& message);
  std::optional<Event> poll(Instant now);

  Instant answer_due() const { return answer_due_; }
  // What to tell the Outbox.
  uint64_t answer();

 private:
  std::deque<Event> events_;
  uint64_t expected_ = 0;
  Instant answer_due_ = kNever;
};

}  // namespace airpane::input
