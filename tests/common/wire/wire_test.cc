#include <gtest/gtest.h>

#include <array>
#include <cstring>

#include "common/wire/channel.h"
#include "common/wire/media.h"

namespace airpane::wire {
namespace {

// The tag is the packet's full number, so a wrongly unwrapped one fails to open.
class NumberTag : public PacketProtection {
 public:
  void seal(PacketNumber number, ByteSpan packet) override { std::memcpy(packet.last(8).data(), &number, 8); }
  bool open(PacketNumber number, ByteSpan packet) override {
    return std::memcmp(packet.last(8).data(), &number, 8) == 0;
  }
};

Channel make_channel(uint64_t origin = 0) {
  return {ConnectionId{0x01020304}, std::make_unique<NumberTag>(), origin};
}

Bytes next_packet(Channel& channel) {
  Bytes packet(kMaxDatagramBytes);
  packet.resize(channel.seal(PacketKind::kMedia, 3, packet));
  return packet;
}

bool opens(Channel& channel, Bytes packet) { return channel.open(packet).has_value(); }

TEST(Channel, WritesTheDocumentedHeader) {
  Channel channel = make_channel(0x1'0000'0007);
  const Bytes packet = next_packet(channel);
  ASSERT_EQ(packet.size(), 9U + 3 + 16);
  EXPECT_EQ(Bytes(packet.begin(), packet.begin() + 9), (Bytes{0xa1, 1, 2, 3, 4, 0, 0, 0, 7}));
}

TEST(Channel, LetsEachPacketInOnceInAnyOrderAcrossTheWrap) {
  constexpr uint64_t kOrigin = 0xffff'fffe;
  Channel sender = make_channel(kOrigin);
  Channel receiver = make_channel(kOrigin);
  std::array<Bytes, 5> packets;
  for (Bytes& packet : packets) packet = next_packet(sender);
  for (const size_t i : {3, 0, 4, 1, 2}) {
    EXPECT_TRUE(opens(receiver, packets[i])) << i;
    EXPECT_FALSE(opens(receiver, packets[i])) << i;
  }
}

TEST(Channel, RefusesWhatIsTooOldDamagedOrShort) {
  Channel sender = make_channel();
  Channel receiver = make_channel();
  const Bytes oldest = next_packet(sender);
  for (int i = 0; i < 9000; ++i) next_packet(sender);
  const Bytes newest = next_packet(sender);
  Bytes damaged = newest;
  damaged.back() ^= 1;
  EXPECT_FALSE(opens(receiver, damaged));
  EXPECT_FALSE(opens(receiver, Bytes(newest.begin(), newest.begin() + 24)));
  EXPECT_TRUE(opens(receiver, newest));
  EXPECT_FALSE(opens(receiver, oldest));
}

// Protocol version 1, byte for byte.
const Bytes kMediaPayload{0, 0, 0, 5, 0,   0, 8,  0, 2,   0x09, 7,   0x07, 0x80, 0x04, 0x38, 0, 0, 0,
                          1, 0, 0, 0, 100, 0, 50, 0, 100, 0,    250, 0,    2,    0xaa, 0xbb, 0, 0, 0};
constexpr uint64_t kWrap = uint64_t{1} << 32;
const MediaContext kBeforeTheWrap{
    .sequence = kWrap - 3, .frame = kWrap - 1, .sender_time = instant_of(kWrap - 9)};

TEST(Media, ReadsAndWritesTheDocumentedLayoutAcrossTheWrap) {
  const MediaPacket packet = parse_media(kMediaPayload, kBeforeTheWrap).value();
  const MediaHeader& header = packet.header;
  EXPECT_EQ(header.sequence, kWrap + 5);
  EXPECT_EQ(header.picture.first, kWrap - 3);
  EXPECT_EQ(header.floor, kWrap + 3);
  EXPECT_TRUE(header.last);
  EXPECT_FALSE(header.picture.idr);
  EXPECT_EQ(header.picture.format, (PictureFormat{{1920, 1080}, true}));
  EXPECT_EQ(header.picture.epoch, 7);
  EXPECT_EQ(header.picture.frame, static_cast<int64_t>(kWrap) + 1);
  EXPECT_EQ(header.picture.captured, instant_of(kWrap + 100));
  EXPECT_EQ(header.picture.coding_delay, 1ms);
  EXPECT_EQ(header.picture.coding_time, 2ms);
  EXPECT_EQ(header.sent - header.picture.captured, 5ms);
  EXPECT_EQ(Bytes(packet.body.begin(), packet.body.end()), (Bytes{0, 2, 0xaa, 0xbb}));

  Bytes written(kMediaHeaderBytes);
  write_media_header(header, written);
  EXPECT_TRUE(std::equal(written.begin(), written.end(), kMediaPayload.begin()));
}

TEST(Media, EachFlagHasItsDocumentedBit) {
  constexpr size_t kFlagsAt = 9;
  for (size_t bit = 0; bit < 6; ++bit) {
    Bytes payload = kMediaPayload;
    payload[kFlagsAt] = static_cast<uint8_t>(1U << bit);
    const MediaHeader header = parse_media(payload, kBeforeTheWrap).value().header;
    const PictureHeader& picture = header.picture;
    std::array<bool, 6> expected{};
    expected[bit] = true;
    EXPECT_EQ((std::array{header.last, picture.idr, picture.refinement, picture.format.motion,
                          picture.every_frame, picture.intra_only}),
              expected);
    Bytes written(kMediaHeaderBytes);
    write_media_header(header, written);
    EXPECT_EQ(written[kFlagsAt], payload[kFlagsAt]);
  }
}

TEST(Media, RefusesFieldsOutOfRange) {
  const auto parses_with = [](size_t at, uint8_t value) {
    Bytes payload = kMediaPayload;
    payload[at] = value;
    return parse_media(payload, kBeforeTheWrap).has_value();
  };
  EXPECT_TRUE(parses_with(11, 0x1d));
  EXPECT_FALSE(parses_with(11, 0x1f));  // too wide
  EXPECT_FALSE(parses_with(30, 9));     // a slice longer than the packet
  EXPECT_FALSE(parse_media(ByteView(kMediaPayload).first(28), kBeforeTheWrap));
  EXPECT_FALSE(parse_media(kMediaPayload, {}));  // its picture would begin before the session
}

}  // namespace
}  // namespace airpane::wire
