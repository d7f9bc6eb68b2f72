#include "sender/transport/send_window.h"

#include <gmock/gmock.h>

namespace airpane::sender {
namespace {

using testing::ElementsAre;
using Kind = LinkEvent::Kind;

class Arq : public testing::Test {
 protected:
  // The payloads are tagged 100, 101 and so on.
  void queue_picture(int payloads) {
    for (int left = payloads; left > 0; --left) queue(/*last=*/left == 1);
  }
  void queue(bool last) { window_.queue({.body = Bytes(500, 1), .tag = 100 + window_.end(), .last = last}); }
  std::vector<LinkEvent> take_events() {
    std::vector<LinkEvent> taken;
    for (; !events_.empty(); events_.pop()) taken.push_back(events_.front());
    return taken;
  }
  wire::PacketNumber send(std::optional<wire::Sequence> sequence) {
    window_.sent({.time = now_, .size = DataSize::bytes(100), .sequence = sequence});
    return next_number_++;
  }
  std::optional<wire::Sequence> next() const { return window_.next_to_send(1000); }
  // Sends a ping, which arrives a round trip later.
  void probe() {
    const wire::PacketNumber number = send(std::nullopt);
    now_ += kTrip;
    window_.arrived(number, now_, kTrip);
    window_.detect_losses(now_, kTrip);
  }

  static constexpr Duration kTrip = 4ms;
  Ring<LinkEvent> events_;
  SendWindow window_{0, events_};
  Instant now_;
  wire::PacketNumber next_number_ = 0;
};

TEST_F(Arq, APictureIsNamedByItsFirstPacketAndEndsWithOneThatHasNotLeft) {
  queue_picture(2);
  EXPECT_FALSE(window_.mark_last({})) << "that packet is of the picture before";
  queue(false);
  queue(false);
  EXPECT_TRUE(window_.mark_last({.coding_time = 3ms}));
  EXPECT_FALSE(window_.entry(2).last);
  EXPECT_TRUE(window_.entry(3).last);
  EXPECT_EQ(window_.entry(3).header.first, 2U);
  EXPECT_EQ(window_.entry(3).header.coding_time, 3ms);

  queue(false);
  while (next()) send(next());
  EXPECT_FALSE(window_.mark_last({}));
  queue(true);
  EXPECT_EQ(window_.entry(5).header.first, 4U);
}

TEST_F(Arq, EachPayloadEndsInExactlyOneEvent) {
  queue_picture(3);
  const wire::PacketNumber first = send(0);
  window_.arrived(send(1), now_, kTrip);
  window_.acknowledge(1, 2);
  EXPECT_THAT(take_events(), ElementsAre(LinkEvent{Kind::kAcknowledged, 101}));
  window_.abandon_all();
  EXPECT_THAT(take_events(), ElementsAre(LinkEvent{Kind::kGivenUp, 100}, LinkEvent{Kind::kGivenUp, 102}));
  window_.arrived(first, now_, kTrip);
  EXPECT_THAT(take_events(), ElementsAre());
}

TEST_F(Arq, OnlyTheLostPacketIsResentAndItGoesFirst) {
  queue_picture(3);
  send(0);
  const wire::PacketNumber second = send(1);
  now_ += kTrip;
  window_.detect_losses(now_ + 1h, kTrip);
  EXPECT_EQ(next(), 2U);
  window_.arrived(second, now_, kTrip);
  window_.detect_losses(now_, kTrip);
  EXPECT_EQ(next(), 0U);
  send(0);
  EXPECT_EQ(next(), 2U);
}

TEST_F(Arq, GivesUpAfterTenRetransmissions) {
  queue_picture(1);
  while (next()) {
    send(next());
    probe();
  }
  EXPECT_EQ(window_.totals().retransmissions, 10);
  EXPECT_EQ(window_.floor(), 1U);
  EXPECT_EQ(window_.in_flight() + window_.unsent(), DataSize{});
  EXPECT_THAT(take_events(), ElementsAre(LinkEvent{Kind::kGivenUp, 100}));
}

TEST_F(Arq, LearnsToWaitForReorderedPackets) {
  queue_picture(2);
  const wire::PacketNumber overtaken = send(0);
  probe();
  ASSERT_EQ(next(), 0U);
  window_.arrived(overtaken, now_ + 3ms, kTrip);
  ASSERT_EQ(next(), 1U);
  send(1);
  probe();
  EXPECT_EQ(next(), std::nullopt);
  EXPECT_GE(window_.loss_deadline(kTrip), now_ + 3ms);
}

}  // namespace
}  // namespace airpane::sender
