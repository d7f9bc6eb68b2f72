// A whole sender or receiver, with no socket, thread or clock. A driver hands it datagrams and the
// time, and polls after every input. The real programs and the simulator drive the same objects.
#pragma once

#include <optional>

#include "common/base/bytes.h"
#include "common/base/time.h"
#include "common/base/units.h"
#include "common/net/endpoint.h"

namespace airpane::wire {

struct Outgoing {
  net::Path path;
  size_t size = 0;
};

// An amount of coding or decoding.
struct Work {
  int64_t mbs = 0;
  DataSize size;
  int64_t searched_mbs = 0;  // of `mbs`, those coded with a motion search

  Work& operator+=(const Work& more) {
    mbs += more.mbs;
    size += more.size;
    searched_mbs += more.searched_mbs;
    return *this;
  }
};

class Peer {
 public:
  virtual ~Peer() = default;

  // The datagram is changed in place. `arrived` may lie before the last `now`.
  virtual void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) = 0;
  // Also acts on deadlines that have passed. `buffer` holds kMaxDatagramBytes.
  virtual std::optional<Outgoing> poll_datagram(Instant now, ByteSpan buffer) = 0;
  // What the system said to the latest datagrams along `path`: an errno value, or 0 if any has left.
  virtual void handle_send_result(const net::Path& /*path*/, int /*error*/) {}

  // Codes or decodes a little, if any is due. The driver then calls finish_work() before anything else,
  // with the time after it, which is how a peer learns its own speed.
  virtual std::optional<Work> work(Instant now) = 0;
  virtual void finish_work(Instant now) = 0;

  // When to poll again if nothing comes in. At or before `now`: at once.
  virtual Instant poll_deadline(Instant now) const = 0;

  // Says goodbye, without finishing.
  virtual void stop(Instant now) = 0;
  virtual bool done() const = 0;
};

}  // namespace airpane::wire
