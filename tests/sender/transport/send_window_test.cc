#include <gtest/gtest.h>

#include "sender/transport/packetiser.h"

namespace airpane::sender {
namespace {

class Arq : public testing::Test {
 protected:
  void queue_picture(std::initializer_list<size_t> slice_sizes) {
    packetiser_.begin_picture({}, 4);
    int mb = 0;
    for (const size_t size : slice_sizes) packetiser_.push({{mb++, 1}, Bytes(size, 1)});
    packetiser_.end_picture({});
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
  SendWindow window_{0};
  Packetiser packetiser_{window_};
  Instant now_;
  wire::PacketNumber next_number_ = 0;
};

TEST_F(Arq, ShortSlicesShareAPacketAndTheLastIsMarked) {
  queue_picture({1176, 300, 1000, 400});
  ASSERT_EQ(window_.end(), 3U);
  EXPECT_EQ(window_.entry(2).body.size, 704U);
  EXPECT_FALSE(window_.entry(1).last);
  EXPECT_TRUE(window_.entry(2).last);
  queue_picture({});
  EXPECT_EQ(window_.entry(3).body.size, 0U);
  EXPECT_TRUE(window_.entry(3).last);
}

TEST_F(Arq, OnlyTheLostPacketIsResentAndItGoesFirst) {
  queue_picture({1176, 1176, 1176});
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

TEST_F(Arq, GivesUpAfterTenRetransmissionsAndNamesTheMacroblocks) {
  queue_picture({10, 20});
  while (next()) {
    send(next());
    probe();
  }
  EXPECT_EQ(window_.retransmissions(), 10);
  EXPECT_EQ(window_.floor(), 1U);
  EXPECT_EQ(window_.in_flight() + window_.unsent(), DataSize{});
  ASSERT_EQ(window_.lost_slices().size(), 2U);
  EXPECT_EQ(window_.lost_slices()[1].picture, 4);
  EXPECT_EQ(window_.lost_slices()[1].mbs, (codec::MbRange{1, 1}));
}

TEST_F(Arq, LearnsToWaitForReorderedPackets) {
  queue_picture({1176, 1176});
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
