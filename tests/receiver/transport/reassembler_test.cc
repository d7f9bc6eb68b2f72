#include "receiver/transport/reassembler.h"

#include <gtest/gtest.h>

namespace airpane::receiver {
namespace {

class Reassembly : public testing::Test {
 protected:
  bool add(wire::Sequence sequence, wire::Sequence first, bool last = false) {
    return packets_.add({}, {.header = {.sequence = sequence, .last = last, .picture = {.first = first}}});
  }
  // Each packet's sequence, and "|" with the number lacking where a picture closes.
  std::string drain() {
    std::string events;
    while (packets_.has_work()) {
      while (const ReceivedPacket* packet = packets_.take())
        events += std::to_string(packet->header.sequence) + " ";
      if (const std::optional<int> lacking = packets_.close_picture())
        events += "|" + std::to_string(*lacking) + " ";
    }
    return events;
  }

  Reassembler packets_{0};
};

TEST_F(Reassembly, TheHeadPictureDecodesAsItArrivesAndLaterOnesWait) {
  add(2, 0, true);
  add(3, 3, true);
  EXPECT_EQ(drain(), "2 ");
  add(0, 0);
  add(0, 0);
  EXPECT_EQ(drain(), "0 ");
  add(1, 0);
  EXPECT_EQ(drain(), "1 |0 3 |0 ");
  add(1, 0);
  EXPECT_EQ(drain(), "");
}

TEST_F(Reassembly, OnlyTheSenderGivesUpOnAPacket) {
  add(0, 0);
  add(3, 3, true);
  EXPECT_EQ(drain(), "0 ");
  packets_.give_up_below(2);
  EXPECT_EQ(drain(), "");
  packets_.give_up_below(3);
  EXPECT_EQ(drain(), "|2 3 |0 ");
}

TEST_F(Reassembly, APacketPastTheWindowIsDropped) {
  EXPECT_TRUE(add(wire::kSequenceWindow - 1, 0));
  EXPECT_FALSE(add(wire::kSequenceWindow, 0));
}

}  // namespace
}  // namespace airpane::receiver
