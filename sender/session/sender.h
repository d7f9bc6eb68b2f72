// The whole sender but for its I/O: it connects, streams, reconnects, and ends with its source.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sender/session/connector.h"
#include "sender/session/send_session.h"

namespace airpane::sender {

struct SenderOptions {
  StreamOptions stream;
  std::string receiver_name;  // as the user gave it
  std::vector<net::Endpoint> addresses;
  // For how long a receiver may be out of reach at the start, or once the source has ended or waits
  // for it. A live stream calls for ever.
  std::optional<Duration> patience;
  uint64_t counter_origin = 0;  // see wire::Channel

  std::function<void()> wake;          // for the source, on any thread
  std::function<bool()> ask_for_code;  // true if the credentials now have one
  ReportLog::Listener on_report;
  std::function<std::optional<audio::Packet>()> take_audio;  // may be empty
};

class Sender : public wire::Peer {
 public:
  Sender(SenderOptions options, secure::Credentials& credentials, FrameSource& source, Instant now);

  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) override;
  // Throws Failure if the receiver refuses us, or stays out of reach.
  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override;
  // Throws Failure if the source breaks.
  std::optional<wire::Work> work(Instant now) override;
  void finish_work(Instant now) override;
  Instant poll_deadline(Instant now) const override;
  void stop(Instant now) override;
  bool done() const override { return stopping_ && !session_; }

  int64_t restorations() const { return earlier_restorations_ + (session_ ? session_->restorations() : 0); }

 private:
  void connect(Instant start);
  void review_connector(Instant now);
  void handle_refusal(const secure::Refusal& refusal, Instant now);
  void review_session(Instant now);
  void end_session();
  void review_patience(Instant now);
  void forward_audio(Instant now);
  Instant give_up_at() const;
  bool should_discard_frame(Instant now) const;

  SenderOptions options_;
  secure::Credentials& credentials_;
  FrameFeed feed_;
  ReportLog reports_;
  std::optional<Connector> connector_;
  std::optional<SendSession> session_;
  net::Path path_;

  bool ever_connected_ = false;
  std::optional<Instant> unreachable_since_;
  bool told_unreachable_ = false;
  bool prompted_ = false;
  std::optional<Instant> busy_since_;
  std::string last_refusal_;
  bool stopping_ = false;
  int64_t earlier_restorations_ = 0;
};

}  // namespace airpane::sender
