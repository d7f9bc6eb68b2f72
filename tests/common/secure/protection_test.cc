#include "common/secure/protection.h"

#include <gtest/gtest.h>

#include <set>

#include "common/secure/peer_list.h"

namespace airpane::secure {
namespace {

class Protection : public testing::Test {
 protected:
  static Bytes plain(size_t size = 60) { return Bytes(size, 0x5a); }

  Bytes sealed(wire::PacketNumber number, size_t size = 60) {
    Bytes packet = plain(size);
    near_->seal(number, packet);
    return packet;
  }

  bool opens(wire::PacketNumber number, Bytes packet) {
    return far_->open(number, packet) &&
           std::equal(packet.begin(), packet.end() - wire::kTagBytes, plain(packet.size()).begin());
  }

  void expect_only_exact_packets_to_open() {
    const Bytes packet = sealed(9);
    for (size_t i = 0; i < packet.size(); ++i) {
      Bytes damaged = packet;
      damaged[i] ^= 1;
      EXPECT_FALSE(far_->open(9, damaged)) << i;
      Bytes cut(packet.begin(), packet.begin() + static_cast<ptrdiff_t>(i));
      EXPECT_FALSE(far_->open(9, cut)) << i;
    }
    for (const wire::PacketNumber other : {uint64_t{8}, 9 + kPacketsPerKey, 9 + (uint64_t{1} << 32)}) {
      EXPECT_FALSE(opens(other, packet));
    }
    EXPECT_TRUE(opens(9, packet));
    EXPECT_TRUE(opens(10, sealed(10, wire::kPacketHeaderBytes + wire::kTagBytes)));
    EXPECT_TRUE(opens(11, sealed(11, wire::kMaxDatagramBytes)));
  }

  std::unique_ptr<wire::PacketProtection> near_ = make_sealing(Key{1}, Key{2});
  std::unique_ptr<wire::PacketProtection> far_ = make_sealing(Key{2}, Key{1});
};

TEST_F(Protection, SealingRejectsAnyChange) { expect_only_exact_packets_to_open(); }

TEST_F(Protection, ChaChaRejectsAnyChangeAndMatchesTheDocumentedConstruction) {
  near_ = make_sealing(Key{1}, Key{2}, Cipher::kChaCha20Poly1305);
  far_ = make_sealing(Key{2}, Key{1}, Cipher::kChaCha20Poly1305);
  expect_only_exact_packets_to_open();
  // Worked out from docs/security.md by a separate program.
  EXPECT_EQ(to_hex(sealed(kPacketsPerKey + 5, 29)),
            "5a5a5a5a5a5a5a5a5a6deeab5f54f52b33894fe4a29918c27f0613dc16");
  EXPECT_TRUE(opens(kPacketsPerKey + 6, sealed(kPacketsPerKey + 6)));
}

TEST_F(Protection, ChecksummingRejectsAnyChangeAndLeavesThePayloadReadable) {
  near_ = make_checksumming(Role::kSender);
  far_ = make_checksumming(Role::kReceiver);
  expect_only_exact_packets_to_open();
  EXPECT_EQ(sealed(1)[20], 0x5a);
}

TEST_F(Protection, NoTwoNumbersShareAKeystream) {
  std::set<Bytes> seen{plain()};
  for (int bit = 0; bit < 64; ++bit) {
    Bytes packet = sealed(uint64_t{1} << bit);
    std::fill(packet.end() - wire::kTagBytes, packet.end(), 0x5a);
    EXPECT_TRUE(seen.insert(packet).second) << bit;
  }
}

TEST_F(Protection, PacketsMayBeReorderedAcrossAChangeOfKey) {
  for (wire::PacketNumber boundary = kPacketsPerKey; boundary < 4 * kPacketsPerKey;
       boundary += kPacketsPerKey) {
    for (const wire::PacketNumber number :
         {boundary - 3, boundary + 1, boundary - 1, boundary, boundary - 2}) {
      EXPECT_FALSE(opens(number + 7 * kPacketsPerKey, plain()));
      EXPECT_TRUE(opens(number, sealed(number))) << number;
    }
  }
}

// Worked out from docs/security.md by a separate program.
TEST_F(Protection, MatchesTheDocumentedConstruction) {
  EXPECT_EQ(to_hex(sealed(kPacketsPerKey + 5, 29)),
            "5a5a5a5a5a5a5a5a5a5e20af1b63dfdf134d420aec6ab23d74b2837bb2");
  EXPECT_EQ(to_hex(stretch("k7fm2xqp9hda", Token{3}, Stretching::kFull)),
            "0b9be783d15fca92d713f5e0edcdadc17bcd15879dffe13ff2d509a0b01d9c3f");
}

}  // namespace
}  // namespace airpane::secure
