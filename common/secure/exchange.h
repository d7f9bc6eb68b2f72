// The flights that follow the cookie, at either end: DTLS if sealed, then an introduction each way.
#pragma once

#include "common/secure/dtls.h"
#include "common/secure/handshake.h"
#include "common/secure/protection.h"
#include "proto/handshake.pb.h"

namespace airpane::secure {

class Exchange {
 public:
  Exchange(Role role, bool sealed, const Key& secret, proto::Introduction own);

  // The sender's first flight.
  std::string begin();
  // Takes the peer's next flight and gives ours. Nothing: the exchange has failed for good.
  std::optional<std::string> advance(std::string_view flight);
  bool complete() const { return complete_; }

  // Once complete:
  const proto::Introduction& peer() const { return peer_; }
  wire::Features features() const { return wire::Features::from_bits(own_.features() & peer_.features()); }
  Cipher cipher() const;
  Agreement agreement(const net::Path& path) const;
  // What the two ends use next time, in place of the code. Only if sealed.
  Key pairing_key() const { return dtls_->export_key("pairing"); }

 private:
  std::optional<std::string> introduce();

  Role role_;
  std::unique_ptr<Dtls> dtls_;
  proto::Introduction own_;
  proto::Introduction peer_;
  bool complete_ = false;
};

void write_screen(const ScreenMode& mode, proto::Screen& message);
// The default takes the place of whatever no real screen has.
ScreenMode read_screen(const proto::Screen& message);

}  // namespace airpane::secure
