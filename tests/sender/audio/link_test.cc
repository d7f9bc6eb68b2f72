// Audio between the two ends of a session, in virtual time.
#include <gtest/gtest.h>

#include "common/secure/protection.h"
#include "receiver/transport/receive_link.h"
#include "sender/transport/send_link.h"

namespace airpane::sender {
namespace {

wire::Channel open_channel(secure::Role role) {
  return {wire::ConnectionId{1}, secure::make_checksumming(role)};
}

class AudioLink : public testing::Test {
 protected:
  void SetUp() override {
    run_for(500ms);
    ASSERT_TRUE(sender_.open());
  }

  void run_for(Duration span) {
    for (const Instant end = now_ + span; now_ < end; now_ += 500us) {
      sender_.handle_deadline(now_);
      while (const size_t size = sender_.poll_datagram(now_, buffer_)) {
        if (!cut_) receiver_.handle_datagram(now_, {}, std::span(buffer_).first(size));
        if (std::optional<audio::Packet> packet = receiver_.take_audio()) heard_.push_back(*packet);
      }
      while (const size_t size = receiver_.poll_datagram(now_, buffer_)) {
        sender_.handle_datagram(now_, std::span(buffer_).first(size));
      }
    }
  }
  void send(uint64_t sequence, size_t bytes = 160, Duration age = 10ms) {
    sender_.handle_audio(now_, {sequence, now_ - age, Bytes(bytes, 7)});
  }

  Instant now_{1h};
  SendLink sender_{
      open_channel(secure::Role::kSender), {.max_rate = BitRate::mbps(1)}, Reliability::kPartial, now_};
  receiver::ReceiveLink receiver_{open_channel(secure::Role::kReceiver), {}, 1024, now_};
  Bytes buffer_ = Bytes(wire::kMaxDatagramBytes);
  bool cut_ = false;
  std::vector<audio::Packet> heard_;
};

TEST_F(AudioLink, SkipsThePacerAndReservesItsRateWhileItFlows) {
  const double whole = sender_.state(now_).capacity.in_bps();
  const Instant sent = now_;
  for (uint64_t i = 0; i < 10; ++i) send(i);
  run_for(1us);
  ASSERT_EQ(heard_.size(), 10);
  EXPECT_EQ(heard_[9].opus, Bytes(160, 7));
  EXPECT_NEAR(to_ms(sent - heard_[9].captured), 10, 1);
  EXPECT_NEAR(sender_.state(now_).capacity.in_bps(), whole - audio::kWireRate.in_bps(), 1);
  run_for(200ms);
  EXPECT_NEAR(sender_.state(now_).capacity.in_bps(), whole, 1);
}

TEST_F(AudioLink, IsNeitherResentNorKeptThroughAnOutage) {
  cut_ = true;
  send(0);
  run_for(1s);
  ASSERT_EQ(sender_.phase(), LinkPhase::kOutage);
  cut_ = false;
  send(1);
  run_for(100ms);
  send(2);
  run_for(100ms);
  ASSERT_EQ(heard_.size(), 1);
  EXPECT_EQ(heard_[0].sequence, 2);
}

TEST_F(AudioLink, TheReceiverIgnoresImpossibleSizesAndTimes) {
  send(0, 0);
  send(1, audio::kMostOpusBytes + 1);
  send(2, 160, 2s);
  send(3, 160, -2s);
  send(4, 160, 1'000'000h);
  send(5, audio::kMostOpusBytes);
  run_for(1ms);
  ASSERT_EQ(heard_.size(), 1);
  EXPECT_EQ(heard_[0].sequence, 5);
}

}  // namespace
}  // namespace airpane::sender
