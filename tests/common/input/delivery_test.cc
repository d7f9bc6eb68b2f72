// An Outbox and an Inbox, joined by a bad link, in virtual time.
#include <gmock/gmock.h>

#include <map>

#include "common/base/random.h"
#include "common/input/inbox.h"
#include "common/wire/packet.h"
#include "proto/control.pb.h"

namespace airpane::input {
namespace {

using Kind = Event::Kind;

class InputDelivery : public testing::Test {
 protected:
  static constexpr Duration kAhead = 20min;  // the receiver's clock, of the sender's

  void push(Kind kind, uint32_t code) { outbox_.push({.kind = kind, .time = now_ + kAhead, .code = code}); }

  void run_for(Duration span) {
    for (const Instant end = now_ + span; now_ < end; now_ += 1ms) {
      proto::Control message;
      if (now_ + kAhead >= outbox_.due()) outbox_.write(now_ + kAhead, kAhead, *message.mutable_input());
      if (now_ >= inbox_.answer_due()) message.set_input_taken(inbox_.answer());
      for (int copy = 0; copy < 2 && message.ByteSizeLong() > 0; ++copy) {
        if (!random_.chance(loss_))
          on_the_way_.emplace(now_ + delay_ + 1ms * random_.between(0, 20), message);
      }
      while (!on_the_way_.empty() && on_the_way_.begin()->first <= now_) {
        const proto::Control arrived = std::move(on_the_way_.extract(on_the_way_.begin()).mapped());
        if (arrived.has_input()) inbox_.handle(now_, arrived.input());
        outbox_.handle_taken(arrived.input_taken());
      }
      play();
    }
  }

  void play() {
    while (const std::optional<Event> event = inbox_.poll(now_)) {
      played_ += event->kind == Kind::kText   ? static_cast<char>(event->code)
                 : event->kind == Kind::kMove ? '~'
                                              : '!';
    }
  }

  Instant now_{1h};
  Random random_{1};
  double loss_ = 0;
  Duration delay_{};
  std::multimap<Instant, proto::Control> on_the_way_;
  Outbox outbox_;
  Inbox inbox_;
  std::string played_;  // a release of all shows as '!'
};

TEST_F(InputDelivery, EachEventComesOnceAndInOrderThroughLossCopiesAndReordering) {
  loss_ = 0.5;
  std::string typed;
  for (int burst = 0; burst < 100; ++burst) {
    for (int count = random_.between(1, 40); count > 0; --count) {
      typed += static_cast<char>(random_.between('a', 'z'));
      push(Kind::kText, static_cast<uint32_t>(typed.back()));
    }
    run_for(100ms);
  }
  run_for(1s);
  EXPECT_EQ(played_, typed);
  EXPECT_EQ(outbox_.due(), kNever);
}

TEST_F(InputDelivery, WhatAnOutageHeldUpGivesWayToARelease) {
  loss_ = 1;
  push(Kind::kText, 'a');
  run_for(kLifetime);
  push(Kind::kText, 'b');
  run_for(100ms);
  loss_ = 0;
  run_for(100ms);
  EXPECT_EQ(played_, "!b");
  loss_ = 1;
  push(Kind::kText, 'c');
  run_for(10s);
  loss_ = 0;
  run_for(1s);
  EXPECT_EQ(played_, "!b!") << "even if nothing follows";
  EXPECT_EQ(outbox_.due(), kNever);
}

TEST_F(InputDelivery, WhatTheNetworkHeldUpIsNotPlayedEither) {
  delay_ = kLifetime + 1ms;
  push(Kind::kText, 'a');
  run_for(3s);
  EXPECT_EQ(played_, "!");
}

TEST_F(InputDelivery, MovesThatWaitMerge) {
  for (int i = 0; i < 1000; ++i) push(Kind::kMove, 0);
  push(Kind::kText, 'a');
  push(Kind::kMove, 0);
  run_for(100ms);
  EXPECT_EQ(played_, "~a~");
}

TEST_F(InputDelivery, MalformedEventsAreSkipped) {
  for (const uint32_t code : {0x0aU, 0x7fU, 0x9bU, 0xd800U, 0x110000U}) push(Kind::kText, code);
  for (const uint32_t code : {0U, 0xfed5U, 0x1008ff2aU}) push(Kind::kKey, code);  // end the server; power off
  push(Kind::kButton, 5);
  push(static_cast<Kind>(6), 0);
  outbox_.push({.kind = Kind::kWheel, .time = now_ + kAhead, .notches_down = INT32_MIN});
  push(Kind::kText, 'a');
  run_for(100ms);
  EXPECT_EQ(played_, "a");
}

TEST_F(InputDelivery, TheLargestEventsFitAPacket) {
  for (size_t i = 0; i < kMostWaitingEvents; ++i) {
    outbox_.push({Kind::kText, now_, {UINT16_MAX, UINT16_MAX}, UINT32_MAX, true, INT32_MIN, INT32_MIN});
  }
  proto::Control message;
  outbox_.write(now_, 2h, *message.mutable_input());
  message.mutable_input()->set_first(UINT64_MAX);
  EXPECT_LE(message.ByteSizeLong(), wire::kMaxPayloadBytes);
}

TEST(InputPosition, NamesTheSamePixelAtTheSameSizeAndStaysInside) {
  for (const int width : {1, 333, kLargestPicture.width}) {
    const Rect area{40, 0, width, 1};
    for (int x = 0; x < area.right() + 40; ++x) {
      ASSERT_EQ(Position::of(x, 0, area).x_in(area), std::clamp(x, area.x, area.right() - 1));
    }
    EXPECT_EQ(Position{UINT16_MAX}.x_in(area), area.right() - 1);
  }
}

}  // namespace
}  // namespace airpane::input
