// Whole senders and receivers, joined by a path with no delay, in virtual time.
#include <gmock/gmock.h>

#include "common/base/errors.h"
#include "common/secure/credentials.h"
#include "receiver/session/receiver.h"
#include "sender/shell/sender_shell.h"
#include "tests/sender/session/stripe_source.h"

namespace airpane::sender {
namespace {

using secure::Credentials;
using secure::Role;

constexpr Duration kTick = 500us;

struct Display : receiver::PictureSink {
  void push(const receiver::DecodedPicture& picture) override {
    screen = Image(picture.pixels);
    frames += picture.info.refinement ? 0 : 1;
  }
  bool shows(ImageView pixels) const {
    return screen.size() == pixels.size && same_colours(screen.view(), pixels);
  }
  // One turn of each end.
  void serve(Instant now, wire::Peer& sender) {
    turn(now, sender, peer);
    turn(now, peer, sender);
  }
  void turn(Instant now, wire::Peer& from, wire::Peer& to) const {
    Bytes buffer(wire::kMaxDatagramBytes);
    while (const std::optional<wire::Outgoing> outgoing = from.poll_datagram(now, buffer)) {
      if (!cut) to.handle_datagram(now, {}, std::span(buffer).first(outgoing->size));
    }
    if (from.work(now)) from.finish_work(now);
  }

  Credentials credentials = Credentials::for_tests(Role::kReceiver, false);
  receiver::Receiver peer{{}, credentials, *this};
  bool cut = false;
  Image screen;
  int frames = 0;
};

class Senders : public testing::Test {
 protected:
  void run_for(Duration span, wire::Peer& sender) {
    for (const Instant end = now_ + span; now_ < end; now_ += kTick) display_.serve(now_, sender);
  }

  Instant now_{1h};
  Credentials credentials_ = Credentials::for_tests(Role::kSender, false);
  StripeSource source_;
  Display display_;
};

TEST_F(Senders, TwoShareAFeedAndOnesOutageCostsTheOtherNothing) {
  FrameFeed feed(source_);
  feed.handle_started();
  Display other_display;
  Sender sender({.addresses = {{}}}, credentials_, feed, now_);
  Sender other({.addresses = {{}}}, credentials_, feed, now_);
  const auto play = [&](int frames, Duration period) {
    for (int frame = 0; frame < frames; ++frame) {
      source_.offer(now_);
      for (const Instant end = now_ + period; now_ < end; now_ += kTick) {
        display_.serve(now_, sender);
        other_display.serve(now_, other);
        if (feed.capture_due()) feed.handle_captured(source_.take());
      }
    }
  };
  play(1, 300ms);
  other_display.cut = true;
  play(20, 16ms);
  EXPECT_EQ(display_.frames, 21);
  EXPECT_FALSE(other_display.shows(source_.pixels()));
  other_display.cut = false;
  play(1, 300ms);
  EXPECT_TRUE(display_.shows(source_.pixels()));
  EXPECT_TRUE(other_display.shows(source_.pixels()));
}

TEST_F(Senders, CaptureInTheSourcesWakeUpOnlyWhileTheyWaitForAFrame) {
  std::optional<SenderShell> shell;
  shell.emplace(SenderOptions{.addresses = {{}}}, credentials_, source_, now_,
                ShellHooks{.wake = [] {}, .capture_may_block = true, .capture_on_wake = true});
  const auto captures_at_once = [&] {
    source_.offer(now_);
    source_.wake();
    return !source_.ready();
  };
  for (int frame = 0; frame < 3; ++frame) {
    run_for(300ms, *shell);
    ASSERT_TRUE(captures_at_once());
    run_for(5ms, *shell);
    EXPECT_EQ(display_.frames, frame + 1);
    EXPECT_TRUE(display_.shows(source_.pixels()));
  }
  run_for(300ms, *shell);
  ASSERT_TRUE(captures_at_once());
  EXPECT_FALSE(captures_at_once()) << "the last frame has not been collected";
  source_.take();
  for (int step = 0; step < 2; ++step) {
    display_.serve(now_, *shell);
    EXPECT_FALSE(captures_at_once()) << "a picture is being coded from the source's pixels";
  }
  shell.reset();
  EXPECT_FALSE(captures_at_once()) << "the source outlives its sender";
}

TEST_F(Senders, PassThroughTheirPhases) {
  SenderShell shell({.addresses = {{}}}, credentials_, source_, now_);
  EXPECT_EQ(shell.sender().phase(), SenderPhase::kConnecting);
  run_for(300ms, shell);
  EXPECT_EQ(shell.sender().phase(), SenderPhase::kStreaming);
  display_.cut = true;
  shell.stop(now_);
  run_for(100ms, shell);
  EXPECT_EQ(shell.sender().phase(), SenderPhase::kClosing);
  run_for(300ms, shell);
  EXPECT_TRUE(shell.done()) << "an unanswered close must end too";
}

TEST_F(Senders, ReconnectWhenTheReceiverCloses) {
  SenderShell shell({.addresses = {{}}}, credentials_, source_, now_);
  run_for(300ms, shell);
  display_.peer.stop(now_);
  run_for(5ms, shell);
  EXPECT_EQ(shell.sender().phase(), SenderPhase::kReconnecting);
}

TEST_F(Senders, WakeToGiveUpWhenTheirPatienceEnds) {
  SenderShell shell({.addresses = {{}}, .patience = 2030ms}, credentials_, source_, now_);
  const Instant began = now_;
  display_.cut = true;
  const auto run = [&] {
    for (; now_ < began + 1min; now_ = shell.poll_deadline(now_)) display_.serve(now_, shell);
  };
  EXPECT_THAT(run, testing::ThrowsMessage<Failure>(testing::HasSubstr("no receiver answers")));
  EXPECT_EQ(now_ - began, 2030ms);
}

}  // namespace
}  // namespace airpane::sender
