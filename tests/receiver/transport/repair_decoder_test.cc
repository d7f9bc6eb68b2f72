#include "receiver/transport/repair_decoder.h"

#include <gmock/gmock.h>

namespace airpane::receiver {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Pictures of four packets. Each packet is one slice, whose length and bytes follow from its sequence.
class Recovery : public testing::Test {
 protected:
  static constexpr size_t kBlock = 4;

  static Bytes body_of(wire::Sequence sequence) {
    Bytes body(wire::kSliceLengthBytes + sequence % 7 + 1, static_cast<uint8_t>(sequence));
    wire::ByteWriter(body).number(wire::kSliceLengthBytes, body.size() - wire::kSliceLengthBytes);
    return body;
  }
  static std::vector<wire::Sequence> checked(const std::vector<wire::MediaPacket>& packets) {
    std::vector<wire::Sequence> sequences;
    for (const wire::MediaPacket& packet : packets) {
      EXPECT_EQ(Bytes(packet.body.begin(), packet.body.end()), body_of(packet.header.sequence));
      sequences.push_back(packet.header.sequence);
    }
    return sequences;
  }
  std::vector<wire::Sequence> media(wire::Sequence sequence) {
    return checked(decoder_.add_media({{.sequence = sequence}, body_of(sequence)}));
  }
  std::vector<wire::Sequence> repair(wire::Sequence first, size_t row) {
    std::vector<wire::Symbol> sources(kBlock);
    for (size_t i = 0; i < kBlock; ++i) wire::fill_symbol(sources[i], body_of(first + i));
    const wire::Block block{{.sequence = first + kBlock - 1, .picture = {.first = first}}, kBlock};
    return checked(decoder_.add_repair({block, row, wire::make_repair(sources, row).bytes}, first));
  }

  RepairDecoder decoder_{0};
};

TEST_F(Recovery, NeedsAsManyDifferentRepairsAsLossesAndHappensOnce) {
  media(5);
  media(6);
  EXPECT_THAT(repair(4, 2), IsEmpty());
  EXPECT_THAT(repair(4, 2), IsEmpty());
  EXPECT_THAT(repair(4, 0), ElementsAre(4, 7));
  EXPECT_THAT(repair(4, 1), IsEmpty());
  EXPECT_THAT(media(4), IsEmpty());
}

TEST_F(Recovery, IsCompletedByAResentPacket) {
  media(4);
  media(5);
  EXPECT_THAT(repair(4, 0), IsEmpty());
  EXPECT_THAT(media(7), ElementsAre(6));
}

TEST_F(Recovery, TakesNoOldPacketForALostOne) {
  for (wire::Sequence first = 4; first < 5000; first += kBlock) {
    const wire::Sequence lost = first + first / kBlock % 3;
    for (wire::Sequence sequence = first; sequence < first + kBlock; ++sequence) {
      if (sequence != lost) media(sequence);
    }
    ASSERT_THAT(repair(first, 0), ElementsAre(lost));
  }
}

}  // namespace
}  // namespace airpane::receiver
