// Does for a Sender what may block or needs a device: it captures frames, fetches audio, and prompts for
// the code. Drivers, real or virtual, run this.
#pragma once

#include <functional>
#include <optional>

#include "sender/session/sender.h"
#include "sender/shell/capture_thread.h"

namespace airpane::sender {

// Any may be empty, but a source with a thread of its own needs `wake`.
struct ShellHooks {
  std::function<void()> wake;          // for the source, on any thread
  std::function<bool()> ask_for_code;  // true if the credentials now have one
  std::function<std::optional<audio::Packet>()> take_audio;
  bool capture_may_block = false;  // so it gets a thread of its own, at the price of two hand-overs
  // With that: the source wakes us from a thread that holds no lock and may wait, so it can capture there.
  bool capture_on_wake = false;
};

class SenderShell : public wire::Peer {
 public:
  SenderShell(SenderOptions options, secure::Credentials& credentials, FrameSource& source, Instant now,
              ShellHooks hooks = {});

  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram) override {
    sender_.handle_datagram(arrived, path, datagram);
  }
  void handle_send_result(const net::Path& path, int error) override {
    sender_.handle_send_result(path, error);
  }
  // Throws Failure if the receiver refuses us, or stays out of reach.
  std::optional<wire::Outgoing> poll_datagram(Instant now, ByteSpan buffer) override;
  // Throws Failure if the source breaks.
  std::optional<wire::Work> work(Instant now) override;
  // Throws Failure if a code is needed, and the user gave none.
  void finish_work(Instant now) override;
  Instant poll_deadline(Instant now) const override;
  void stop(Instant now) override { sender_.stop(now); }
  bool done() const override { return sender_.done(); }

  const Sender& sender() const { return sender_; }

 private:
  bool awaits_code() const { return sender_.phase() == SenderPhase::kAwaitingCode; }

  bool capture_done() const { return capture_ && capture_->done(); }
  void start_source();
  void capture();
  void review_invitation(Instant now);

  FrameSource& source_;
  ShellHooks hooks_;
  FrameFeed feed_;
  Sender sender_;
  bool code_entered_ = false;
  bool invited_ = false;
  std::optional<CaptureThread> capture_;
};

}  // namespace airpane::sender
