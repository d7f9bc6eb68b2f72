#include "sender/shell/sender_shell.h"

#include <utility>

namespace airpane::sender {

SenderShell::SenderShell(SenderOptions options, secure::Credentials& credentials, FrameSource& source,
                         Instant now, ShellHooks hooks)
    : source_(source),
      hooks_(std::move(hooks)),
      feed_(source),
      sender_(std::move(options), credentials, feed_, now) {
  if (hooks_.capture_may_block) capture_.emplace(source, hooks_.wake);
}

std::optional<wire::Outgoing> SenderShell::poll_datagram(Instant now, ByteSpan buffer) {
  while (std::optional<audio::Packet> packet = hooks_.take_audio ? hooks_.take_audio() : std::nullopt) {
    sender_.handle_audio(now, std::move(*packet));
  }
  return sender_.poll_datagram(now, buffer);
}

std::optional<wire::Work> SenderShell::work(Instant now) {
  // The sender decides nothing about the source's pixels while they could change under it.
  if (std::exchange(invited_, false) && !capture_->withdraw()) feed_.handle_capture_began();
  if (awaits_code()) {
    // The user may take any time, so the sender hears of it in finish_work(), which has the time after.
    code_entered_ = hooks_.ask_for_code && hooks_.ask_for_code();
    return wire::Work{};
  }
  if (feed_.start_due()) start_source();
  if (capture_ && capture_->done()) feed_.handle_captured(capture_->collect());
  const std::optional<wire::Work> work = sender_.work(now);
  if (feed_.capture_due()) capture();
  if (!work) review_invitation(now);
  return work;
}

void SenderShell::start_source() {
  source_.start(capture_ && hooks_.capture_on_wake ? capture_->source_wake() : hooks_.wake);
  feed_.handle_started();
}

void SenderShell::review_invitation(Instant now) {
  invited_ = capture_ && hooks_.capture_on_wake && feed_.at_rest() && sender_.awaits_frame(now);
  if (invited_) capture_->invite();
}

void SenderShell::capture() {
  if (!capture_) return feed_.handle_captured(source_.take());
  feed_.handle_capture_began();
  capture_->begin();
}

void SenderShell::finish_work(Instant now) {
  if (awaits_code()) return sender_.handle_code(now, code_entered_);
  sender_.finish_work(now);
}

Instant SenderShell::poll_deadline(Instant now) const {
  return awaits_code() || feed_.start_due() || feed_.capture_due() || capture_done()
             ? now
             : sender_.poll_deadline(now);
}

}  // namespace airpane::sender
