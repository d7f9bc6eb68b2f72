#include <gmock/gmock.h>

#include "common/secure/envelope.h"
#include "common/secure/exchange.h"
#include "common/secure/guess_limiter.h"
#include "tests/common/secure/meeting.h"

namespace airpane::secure {
namespace {

using testing::HasSubstr;
using enum Refusal::Reason;

proto::Handshake message_in(ByteView datagram) { return unpack_envelope(datagram).value().message; }

bool carries(wire::PacketProtection& from, wire::PacketProtection& to) {
  Bytes packet(100, 7);
  from.seal(5, packet);
  return to.open(5, packet) && packet[50] == 7;
}

void expect_one_session(const CallResult& result) {
  ASSERT_TRUE(result.agreed()) << (result.refusal ? result.refusal->message : "no outcome");
  const Agreement& sender = result.sender.value();
  const Agreement& receiver = result.receiver.value();
  EXPECT_EQ(sender.connection, receiver.connection);
  EXPECT_TRUE(carries(*sender.protection, *receiver.protection));
  EXPECT_TRUE(carries(*receiver.protection, *sender.protection));
  EXPECT_FALSE(carries(*sender.protection, *sender.protection)) << "a reflected packet";
}

class EitherSealing : public testing::TestWithParam<bool> {
 protected:
  Credentials sender_ = Credentials::for_tests(Role::kSender, GetParam());
  Credentials receiver_ = Credentials::for_tests(Role::kReceiver, GetParam());
};
INSTANTIATE_TEST_SUITE_P(Handshake, EitherSealing, testing::Bool());

TEST_P(EitherSealing, AgreesInFewRoundTrips) {
  const CallResult result = Meeting(receiver_).call(sender_);
  expect_one_session(result);
  EXPECT_EQ(result.took, GetParam() ? 40ms : 20ms);
  EXPECT_EQ(result.sender.value().peer_name, "receiver");
  EXPECT_EQ(result.receiver.value().peer_name, "sender");
  EXPECT_EQ(result.receiver.value().path, (net::Path{host(1), host(0)}));
}

TEST_P(EitherSealing, AgreesOnTheFeaturesThatBothEndsOffer) {
  using wire::Features;
  const Features film{wire::Feature::kFilm};
  const Features all_but_film = Features::all().without(wire::Feature::kFilm);
  struct Case {
    Features sender, receiver, agreed;
  };
  for (const Case& offers :
       {Case{Features::all(), Features::all(), Features::all()}, Case{Features::all(), {}, {}},
        Case{{}, Features::all(), {}}, Case{film, Features::all(), film}, Case{film, all_but_film, {}}}) {
    Credentials sender = Credentials::for_tests(Role::kSender, GetParam(), offers.sender);
    Credentials receiver = Credentials::for_tests(Role::kReceiver, GetParam(), offers.receiver);
    const CallResult result = Meeting(receiver).call(sender);
    expect_one_session(result);
    EXPECT_EQ(result.sender.value().features, offers.agreed);
    EXPECT_EQ(result.receiver.value().features, offers.agreed);
  }
}

TEST(Introduction, ChaChaIsUsedIfEitherEndLacksAesAndBothKnowIt) {
  const auto introduction = [](int kind) {
    proto::Introduction own;
    own.set_name("an end");
    own.set_slow_aes((kind & 1) != 0);
    own.set_features((kind & 2) != 0 ? wire::Features::all().bits() : 0);
    return own;
  };
  for (int kinds = 0; kinds < 16; ++kinds) {
    SCOPED_TRACE(kinds);
    Exchange sender(Role::kSender, true, Key{}, introduction(kinds / 4));
    Exchange receiver(Role::kReceiver, true, Key{}, introduction(kinds % 4));
    for (std::string flight = sender.begin(); !sender.complete();) {
      flight = sender.advance(receiver.advance(flight).value()).value();
    }
    const bool chacha = kinds == 0b1011 || kinds == 0b1110 || kinds == 0b1111;
    EXPECT_EQ(sender.cipher(), chacha ? Cipher::kChaCha20Poly1305 : Cipher::kAes128Gcm);
    EXPECT_TRUE(carries(*sender.agreement({}).protection, *receiver.agreement({}).protection));
    EXPECT_TRUE(carries(*receiver.agreement({}).protection, *sender.agreement({}).protection));
  }
}

TEST(Introduction, FeaturesOfALaterVersionAreIgnored) {
  proto::Introduction ours;
  ours.set_features(wire::Features::all().bits());
  // Written by hand, to pin the wire: field 4 with bits 0 and 62, and a field 30 that we do not know.
  const std::string theirs = "\x20\x81\x80\x80\x80\x80\x80\x80\x80\x40\xf0\x01\x07";
  Exchange exchange(Role::kReceiver, false, Key{}, ours);
  ASSERT_TRUE(exchange.advance(theirs));
  EXPECT_EQ(exchange.agreement({}).features, wire::Features{wire::Feature::kFilm});
}

TEST_P(EitherSealing, SurvivesLossDamageReorderingAndDuplicates) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    sender_ = Credentials::for_tests(Role::kSender, GetParam());
    const PathFaults faults{.loss = 0.3, .duplication = 0.3, .damage = 0.1, .jitter = 120ms, .seed = seed};
    const CallResult result = Meeting(receiver_, faults).call(sender_);
    expect_one_session(result);
    EXPECT_LT(result.took, 3s) << seed;
  }
}

TEST_P(EitherSealing, WorksOverATwoSecondRoundTrip) {
  expect_one_session(Meeting(receiver_, {.one_way = 1s}).call(sender_));
}

TEST_P(EitherSealing, StartsOverWhenTheReceiverRestartsAtAnyStep) {
  for (int restart_at = 2; restart_at <= (GetParam() ? 4 : 2); ++restart_at) {
    Meeting meeting(receiver_);
    int requests = 0;
    meeting.on_request = [&](ByteView) {
      if (++requests == restart_at) meeting.server = std::make_unique<ServerHandshake>(receiver_);
    };
    const CallResult result = meeting.call(sender_);
    expect_one_session(result);
    EXPECT_LT(result.took, 500ms);
  }
}

TEST_P(EitherSealing, AReplayedCallStartsNoSession) {
  Meeting meeting(receiver_);
  const CallResult result = meeting.call(sender_);
  for (int second = 0; second < 20; ++second, meeting.now += 1s) {
    for (const Bytes& request : result.requests) meeting.ask(request);
    EXPECT_FALSE(meeting.server->poll_agreement());
  }
  EXPECT_EQ(meeting.server->poll_deadline(), kNever);
}

TEST_P(EitherSealing, TellsWhichEndIsInsecure) {
  Credentials other = Credentials::for_tests(Role::kSender, !GetParam());
  const CallResult result = Meeting(receiver_).call(other);
  ASSERT_TRUE(result.refused(kSealingDiffers));
  EXPECT_THAT(result.refusal.value().message,
              HasSubstr(GetParam() ? "only the sender" : "only the receiver"));
}

class Handshake : public testing::Test {
 protected:
  Credentials sender_ = credentials_of(Role::kSender, kCode);
  Credentials stranger_ = credentials_of(Role::kSender, kOtherCode);
  Credentials receiver_ = credentials_of(Role::kReceiver, kCode);
  Meeting meeting_{receiver_};
};

TEST_F(Handshake, EverySessionHasNewKeys) {
  meeting_.call(sender_);
  const CallResult second = meeting_.call(sender_);
  const CallResult third = meeting_.call(sender_);
  EXPECT_FALSE(carries(*second.sender.value().protection, *third.receiver.value().protection));
}

TEST_F(Handshake, NamesAreHiddenOnTheWire) {
  const CallResult result = meeting_.call(sender_);
  for (const Bytes& request : result.requests) EXPECT_THAT(string_of(request), Not(HasSubstr("laptop")));
  for (const Bytes& reply : result.replies) EXPECT_THAT(string_of(reply), Not(HasSubstr("projector")));
}

TEST_F(Handshake, TheLongestNamesFitAndRepliesStayShorterThanRequests) {
  Credentials wordy({.role = Role::kReceiver, .name = std::string(500, 'x'), .code = kCode});
  Credentials sender({.name = std::string(500, 'y'), .code = kCode});
  const CallResult result = Meeting(wordy).call(sender);
  EXPECT_EQ(result.sender.value().peer_name, std::string(63, 'x'));
  for (const Bytes& request : result.requests) EXPECT_GE(request.size(), kRequestBytes);
  for (const Bytes& reply : result.replies) EXPECT_LT(reply.size(), kRequestBytes);
}

TEST_F(Handshake, AWrongCodeIsNamedWithinFiveSecondsEveryTime) {
  Meeting lossy(receiver_, {.loss = 0.3});
  for (int attempt = 0; attempt < 20; ++attempt) {
    const CallResult result = lossy.call(stranger_);
    ASSERT_TRUE(result.refused(kWrongCode));
    EXPECT_THAT(result.refusal.value().message, HasSubstr("code"));
    EXPECT_LT(result.took, 4s);
    EXPECT_EQ(lossy.server->poll_deadline(), kNever) << "state was kept";
  }
}

TEST_F(Handshake, SilenceIsNeverAWrongCode) {
  const CallResult result = Meeting(receiver_, {.damage = 1}).call(sender_);
  EXPECT_FALSE(result.refusal);
  EXPECT_EQ(result.requests.size(), 600U);
}

TEST_F(Handshake, GuessingIsSlowedOnlyForTheGuesser) {
  const Instant start = meeting_.now;
  for (uint16_t guess = 0; guess < 14; ++guess) meeting_.call(stranger_, host(66, 1000 + guess));
  EXPECT_GT(meeting_.now - start, 10 * GuessLimiter::kLongestWait);
  const CallResult result = meeting_.call(sender_, host(1));
  expect_one_session(result);
  EXPECT_EQ(result.took, 40ms);
  for (uint8_t guesser = 255; guesser > 1; --guesser) meeting_.call(stranger_, host(guesser));
  meeting_.call(stranger_, host(1));
  EXPECT_EQ(meeting_.call(sender_, host(1)).took, 40ms) << "a remembered key does not wait";
}

TEST_F(Handshake, GuessesFromManyAddressesShareOneCap) {
  ASSERT_TRUE(meeting_.call(sender_).agreed());
  const Instant start = meeting_.now;
  for (uint8_t guesser = 2; guesser < 102; ++guesser)
    ASSERT_TRUE(meeting_.call(stranger_, host(guesser)).refused(kWrongCode));
  EXPECT_GE(meeting_.now - start, 70s);
  EXPECT_EQ(meeting_.call(sender_).took, 40ms) << "a remembered key does not wait";
  Credentials newcomer = credentials_of(Role::kSender, kCode);
  EXPECT_TRUE(meeting_.call(newcomer, host(200)).agreed());
}

TEST_P(EitherSealing, AStreamResumesOnlyIfNoOtherCameBetween) {
  Meeting meeting(receiver_);
  EXPECT_FALSE(meeting.call(sender_, host(1), {7, true}).receiver.value().same_stream)
      << "the receiver restarted";
  meeting.server->set_busy(true);
  EXPECT_TRUE(meeting.call(sender_, host(1), {7, true}).receiver.value().same_stream);
  meeting.server->set_busy(false);
  ASSERT_TRUE(meeting.call(sender_, host(2)).agreed());
  for (const bool busy : {true, false}) {
    meeting.server->set_busy(busy);
    EXPECT_TRUE(meeting.call(sender_, host(1), {7, true}).refused(kTakenOver));
  }
}

TEST_F(Handshake, ABusyReceiverSaysSo) {
  meeting_.server->set_busy(true);
  EXPECT_TRUE(meeting_.call(sender_).refused(kBusy));
  meeting_.server->set_busy(false);
  meeting_.on_request = [&](ByteView request) { meeting_.server->set_busy(message_in(request).step() == 3); };
  EXPECT_TRUE(meeting_.call(sender_).refused(kBusy)) << "another sender finished first";
}

TEST_F(Handshake, TheLastReplyIsResentEvenOnceBusy) {
  const CallResult result = meeting_.call(sender_);
  meeting_.server->set_busy(true);
  EXPECT_EQ(meeting_.ask(result.requests.back()), result.replies.back());
}

TEST_F(Handshake, AnotherVersionIsNamedAtBothEnds) {
  meeting_.on_request = [&](ByteView request) {
    proto::Handshake newer = message_in(request);
    newer.set_version(7);
    proto::Handshake reply = message_in(meeting_.ask(pack_envelope(newer, Role::kSender, {})).value());
    EXPECT_EQ(reply.objection(), proto::Handshake::OTHER_VERSION);
    reply.set_version(7);
    meeting_.inject_reply(pack_envelope(reply, Role::kReceiver, {}));
  };
  // Ours is forged, so the true receiver's answer must win.
  expect_one_session(meeting_.call(sender_));

  Meeting unreachable(receiver_, {.loss = 1});
  unreachable.on_request = [&](ByteView request) {
    proto::Handshake reply = message_in(request);
    reply.set_version(7);
    reply.set_objection(proto::Handshake::OTHER_VERSION);
    unreachable.inject_reply(pack_envelope(reply, Role::kReceiver, {}));
  };
  const CallResult result = unreachable.call(sender_);
  ASSERT_TRUE(result.refused(kOtherVersion));
  EXPECT_THAT(result.refusal.value().message, HasSubstr("version 7"));
}

TEST_F(Handshake, ForgedObjectionsAndFlightsDoNotStopARealReceiver) {
  for (int objection = 0; objection <= proto::Handshake::Objection_MAX; ++objection) {
    meeting_.on_request = [&](ByteView request) {
      proto::Handshake forged = message_in(request);
      forged.set_objection(static_cast<proto::Handshake::Objection>(objection));
      meeting_.inject_reply(pack_envelope(forged, Role::kReceiver, Key{}));
    };
    const CallResult result = meeting_.call(sender_, host(1), {7, true});
    expect_one_session(result);
    EXPECT_EQ(result.took, 40ms);
  }
}

TEST_F(Handshake, ACookieIsGoodOnlyFromItsAddress) {
  const Bytes first_flight = meeting_.call(sender_).requests.at(1);
  for (const net::Endpoint& elsewhere : {host(2), host(1, 40001)}) {
    EXPECT_EQ(message_in(meeting_.ask(first_flight, elsewhere).value()).objection(),
              proto::Handshake::START_OVER);
  }
}

TEST_F(Handshake, AFloodOfHellosLeavesNothingBehind) {
  const Bytes hello =
      ClientHandshake(sender_, host(0), meeting_.now).poll_datagram(meeting_.now).value().bytes;
  for (uint16_t port = 0; port < 5000; ++port)
    meeting_.server->handle_datagram(meeting_.now, {host(9, port)}, hello);
  int replies = 0;
  while (meeting_.server->poll_datagram(meeting_.now)) ++replies;
  EXPECT_EQ(replies, 64);
  EXPECT_EQ(meeting_.server->poll_deadline(), kNever);
  expect_one_session(meeting_.call(sender_));
}

TEST_F(Handshake, AnUnpaddedHelloAndAReflectedReplyGetNoAnswer) {
  const CallResult result = meeting_.call(sender_);
  proto::Handshake hello = message_in(result.requests.front());
  hello.clear_padding();
  EXPECT_FALSE(meeting_.ask(pack_envelope(hello, Role::kReceiver, {}), host(2)));
  for (const Bytes& reply : result.replies) EXPECT_FALSE(meeting_.ask(reply, host(2)));
}

}  // namespace
}  // namespace airpane::secure
