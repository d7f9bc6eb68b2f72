// The whole sender but for its I/O: it connects, streams, reconnects, and ends with its source.
// A SenderShell captures the frames that it asks for, and prompts for the code.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "common/base/errors.h"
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
  ReportLog::Listener on_report;
  std::function<void(const ScreenMode&)> on_screen;   // hears of the receiver's, at each connection
  std::function<void(const input::Event&)> on_input;  // if empty, the receiver's input is ignored
};

//   kAwaitingCode <-> kConnecting -> kStreaming <-> kReconnecting        any -> (kClosing ->) kClosed
enum class SenderPhase {
  kConnecting,    // shakes hands, and has never had a session
  kAwaitingCode,  // waits for handle_code()
  kStreaming,     // has a session, though its link may be out
  kReconnecting,  // shakes hands again; the old session, if it is still there, may yet come back
  kClosing,       // tells the receiver that it leaves
  kClosed,
};

class Sender : public wire::Peer {
 public:
  Sender(SenderOptions options, secure::Credentials& credentials, FrameFeed& feed, Instant now);

  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) override;
  void handle_send_result(const net::Path& path, int error) override;
  // Throws Failure if the receiver refuses us, or stays out of reach.
  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override;
  std::optional<wire::Work> work(Instant now) override;
  void finish_work(Instant now) override;
  Instant poll_deadline(Instant now) const override { return deadlines(now).earliest(); }
  void stop(Instant now) override;
  bool done() const override { return phase_ == SenderPhase::kClosed; }

  // It is dropped if it is stale, or if no link can carry it now.
  void handle_audio(Instant now, audio::Packet packet);
  // Ends kAwaitingCode. `entered`: the credentials now have a code. If not, this throws Failure.
  void handle_code(Instant now, bool entered);

  // It has nothing to code, and would take a frame at once.
  bool awaits_frame(Instant now) const {
    return phase_ == SenderPhase::kStreaming && session_->awaits_frame(now);
  }
  SenderPhase phase() const { return phase_; }
  int64_t restorations() const { return earlier_restorations_ + (session_ ? session_->restorations() : 0); }

 private:
  // Every timer. They follow from the state, so none outlives its cause.
  struct Deadlines {
    Instant handshake = kNever;
    Instant link = kNever;
    Instant work = kNever;
    Instant warn_of_silence = kNever;
    Instant give_up = kNever;

    Instant earliest() const { return std::min({handshake, link, work, warn_of_silence, give_up}); }
  };

  Deadlines deadlines(Instant now) const;
  Instant long_silence_at() const;
  Instant give_up_at() const;
  bool should_discard_frame(Instant now) const;

  void connect(SenderPhase phase, Instant start);
  void review_handshake(Instant now);
  void begin_session(secure::Agreement agreement, Instant now);
  void handle_refusal(const secure::Refusal& refusal, Instant now);
  void review_session(Instant now);
  void review_input(Instant now);
  void release_input();
  void handle_closed_link(Instant now);
  void end_session();
  void review_silence(Instant now);
  std::optional<std::string> local_fault() const;
  Failure taken_over() const;

  SenderOptions options_;
  secure::Credentials& credentials_;
  FrameFeed& feed_;
  ReportLog reports_;
  uint64_t stream_id_;
  wire::Features features_;  // of the latest session

  SenderPhase phase_ = SenderPhase::kConnecting;
  std::optional<Connector> connector_;  // in kConnecting and kReconnecting
  std::optional<SendSession> session_;
  net::Path path_;
  int64_t earlier_restorations_ = 0;
  bool input_may_be_held_ = false;

  std::optional<Instant> unreachable_since_;
  bool warned_of_silence_ = false;
  std::optional<Instant> busy_since_;
  std::string last_refusal_;
  // The latest result for each address that is in use.
  std::vector<std::pair<net::Endpoint, int>> send_results_;
};

}  // namespace airpane::sender
