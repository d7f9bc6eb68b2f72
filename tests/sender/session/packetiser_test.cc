#include "sender/session/packetiser.h"

#include <gmock/gmock.h>

namespace airpane::sender {
namespace {

using codec::MbRange;
using testing::ElementsAre;

class Packing : public testing::Test, public PayloadSink {
 public:
  void queue(const Payload& payload) override {
    packets_.emplace_back(payload.body.size(), payload.last);
    tags_.push_back(payload.tag);
  }
  bool mark_last(const wire::PictureHeader& /*header*/) override {
    return !packets_.empty() && !std::exchange(packets_.back().second, true);
  }

 protected:
  // Slice n holds 50 MBs from MB 50 n on.
  void pack(PictureNumber picture, std::initializer_list<size_t> slice_sizes) {
    packetiser_.begin_picture({.epoch = 9}, picture);
    int slice = 0;
    for (const size_t size : slice_sizes) packetiser_.push({{50 * slice++, 50}, Bytes(size, 1)});
    packetiser_.end_picture({});
  }
  std::vector<MbRange> mbs_of(size_t packet) const {
    const std::span<const MbRange> slices = packetiser_.contents(tags_.at(packet)).slices();
    return {slices.begin(), slices.end()};
  }

  Packetiser packetiser_{*this};
  std::vector<std::pair<size_t, bool>> packets_;  // the size, and whether it is its picture's last
  std::vector<PayloadTag> tags_;
};

TEST_F(Packing, ShortSlicesShareAPacketAndTheLastIsMarked) {
  using testing::Pair;
  pack(0, {1176, 300, 1000, 400});
  pack(1, {});
  pack(2, {1176});
  EXPECT_THAT(packets_, ElementsAre(Pair(1178, false), Pair(1002, false), Pair(704, true), Pair(0, true),
                                    Pair(1178, true)));
}

TEST_F(Packing, ATagNamesTheMacroblocksOfItsPacket) {
  pack(4, {300, 1000, 400});
  EXPECT_THAT(mbs_of(0), ElementsAre(MbRange{50, 50}));
  EXPECT_THAT(mbs_of(1), ElementsAre(MbRange{0, 50}, MbRange{100, 50}));
  EXPECT_EQ(packetiser_.contents(tags_[1]).picture, 4);
  EXPECT_EQ(packetiser_.contents(tags_[1]).epoch, 9);
}

TEST_F(Packing, APictureIsUnsettledUntilAllOfItsPacketsAre) {
  pack(4, {1176, 1176});
  pack(5, {10});
  packetiser_.settle(tags_[1]);
  EXPECT_EQ(packetiser_.oldest_unsettled()->picture, 4);
  packetiser_.settle(tags_[0]);
  EXPECT_EQ(packetiser_.oldest_unsettled()->picture, 5);
  packetiser_.settle(tags_[2]);
  EXPECT_EQ(packetiser_.oldest_unsettled(), nullptr);
}

}  // namespace
}  // namespace airpane::sender
