// The whole receiver but for its I/O: it answers clients, and serves one sender at a time.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <string>

#include "common/secure/handshake.h"
#include "receiver/session/picture_decoder.h"

namespace airpane::receiver {

struct SenderPresence {
  enum class Phase { kNone, kConnected, kLost };

  Phase phase = Phase::kNone;
  std::string name;
  bool every_frame = false;
  bool input = false;  // it takes ours

  bool operator==(const SenderPresence&) const = default;
};

struct ReceiverOptions {
  DecodeOptions decode;
  bool once = false;
  bool allow_takeover = false;
  std::function<int()> socket_packets = [] { return 1024; };  // how many the socket holds now
  uint64_t counter_origin = 0;                                // see wire::Channel
  std::function<void(const SenderPresence&)> on_presence;
  std::function<void(Instant arrived, const audio::Packet&)> on_audio;
  std::function<std::optional<ScreenMode>()> screen;
  std::function<std::optional<input::Event>()> take_input;
};

class Receiver : public wire::Peer {
 public:
  Receiver(ReceiverOptions options, secure::Credentials& credentials, PictureSink& sink);
  ~Receiver() override;

  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) override;

  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override;
  // With `once`, throws Failure if the sender vanishes or sends what cannot be decoded.
  std::optional<wire::Work> work(Instant now) override;
  void finish_work(Instant now) override;
  Instant poll_deadline(Instant now) const override;
  void stop(Instant now) override;
  bool done() const override { return stopping_ && close_packets_.empty() && !failure_; }

 private:
  struct Session;
  struct Displaced {
    wire::ConnectionId connection;
    Bytes goodbye;
  };

  void begin_session(secure::Agreement agreement, Instant now);
  void end_session(CloseReason reason);
  void review_session(Instant now);
  void forward_input();
  void announce(const SenderPresence& presence);

  ReceiverOptions options_;
  PictureSink& sink_;
  secure::ServerHandshake server_;
  std::unique_ptr<Session> session_;
  int64_t pictures_ = 0;
  SenderPresence presence_;
  // Closes and unknown-connection notices. When it is full, notices are dropped: senders ask again.
  std::deque<secure::HandshakeDatagram> close_packets_;
  // For senders that were out of reach when they were displaced. When it is full, the oldest goes.
  std::deque<Displaced> displaced_;
  bool stopping_ = false;
  std::optional<std::string> failure_;
};

}  // namespace airpane::receiver
