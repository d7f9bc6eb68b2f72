#include "receiver/transport/receive_link.h"

#include <gtest/gtest.h>

#include "common/secure/protection.h"

namespace airpane::receiver {
namespace {

class FeedbackTiming : public testing::Test {
 protected:
  static wire::Channel channel_of(secure::Role role) {
    return {wire::ConnectionId{1}, secure::make_checksumming(role)};
  }

  void deliver_picture(wire::Sequence packets) {
    for (wire::Sequence sequence = 0; sequence < packets; ++sequence) {
      wire::write_media_header(
          {.sequence = sequence, .last = sequence + 1 == packets, .picture = {.format = {.size = {64, 64}}}},
          wire::Channel::payload_room(buffer_));
      const size_t size = sender_.seal(wire::PacketKind::kMedia, wire::kMediaHeaderBytes, buffer_);
      link_.handle_datagram(now_, {}, std::span(buffer_).first(size));
    }
    ASSERT_EQ(link_.packets().next_sequence(), packets);
  }
  bool answers_after(Duration wait) { return link_.poll_datagram(now_ + wait, buffer_) > 0; }

  Instant now_{1h};
  wire::Channel sender_ = channel_of(secure::Role::kSender);
  ReceiveLink link_{channel_of(secure::Role::kReceiver), {}, 1024, now_};
  Bytes buffer_ = Bytes(wire::kMaxDatagramBytes);
};

TEST_F(FeedbackTiming, TheEndOfALargerPictureIsAnsweredAtOnce) {
  deliver_picture(2);
  EXPECT_TRUE(answers_after(0us));
}

TEST_F(FeedbackTiming, APictureOfOnePacketIsAnsweredOnceItIsDecoded) {
  deliver_picture(1);
  EXPECT_FALSE(answers_after(0us));
  link_.handle_decoded(now_ + 20us, {}, 20us);
  EXPECT_TRUE(answers_after(20us));
}

TEST_F(FeedbackTiming, ADecoderThatIsHeldUpDoesNotHoldUpTheAnswer) {
  deliver_picture(1);
  EXPECT_TRUE(answers_after(500us));
}

}  // namespace
}  // namespace airpane::receiver
