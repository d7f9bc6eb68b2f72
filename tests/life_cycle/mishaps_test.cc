#include <gmock/gmock.h>

#include <latch>

#include "tests/life_cycle/room/room.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Displacement : public testing::TestWithParam<bool> {
 protected:
  // The first sender loses its link for 4 s, and the second connects meanwhile.
  void displace(bool receiver_restarts) {
    Laptop& first = room_.start_sender();
    room_.run_for(1s);
    ASSERT_TRUE(room_.shows(first));
    first.cut_until = room_.now + 4s;
    room_.run_for(2s);
    if (receiver_restarts) room_.restart_receiver(false);
    room_.start_sender();
    room_.run_for(1s);
    ASSERT_TRUE(room_.shows(room_.laptops[1]));
  }

  Room room_{{.allow_takeover = GetParam(), .sealed = true}};
};
INSTANTIATE_TEST_SUITE_P(LifeCycle, Displacement, testing::Bool());

TEST_P(Displacement, ASenderThatWasOutOfReachEndsAsTakenOver) {
  displace(false);
  room_.run_for(1100ms);
  EXPECT_THAT(room_.laptops[0].failure, HasSubstr("taken over"));
  EXPECT_TRUE(room_.shows(room_.laptops[1]));
}

TEST_P(Displacement, ItDoesSoAfterTheOtherHasLeft) {
  displace(false);
  room_.laptops[1].program.value().stop(room_.now);
  room_.run_for(5s);
  EXPECT_THAT(room_.laptops[0].failure, HasSubstr("taken over"));
  EXPECT_THAT(room_.presenters, ElementsAre("0", "1"));
}

TEST_P(Displacement, ItDoesSoIfTheReceiverRestartedMeanwhile) {
  displace(true);
  room_.run_for(2s);
  EXPECT_THAT(room_.laptops[0].failure, HasSubstr("taken over"));
  EXPECT_THAT(room_.presenters, ElementsAre("1"));
}

TEST(LifeCycle, AReceiverMayCrashAtAnyMomentOfTheStart) {
  for (Duration moment{}; moment < 200ms; moment += 5ms) {
    Room room({});
    const Laptop& laptop = room.start_sender();
    room.run_for(moment);
    room.restart_receiver(false);
    room.run_for(2s);
    EXPECT_TRUE(room.shows(laptop)) << to_ms(moment);
  }
}

TEST(LifeCycle, AStillScreenReturnsAfterALongPauseOrSleep) {
  for (const bool sleeps : {false, true}) {
    Room room({});
    Laptop& laptop = room.start_sender();
    room.run_for(1s);
    laptop.paused_until = room.now + (sleeps ? 0s : 31s);
    if (sleeps) room.sleep(laptop, 31s);
    room.run_for(30'900ms);
    ASSERT_EQ(room.presence.phase, receiver::SenderPresence::Phase::kNone);
    room.run_for(500ms);
    EXPECT_TRUE(room.shows(laptop)) << sleeps;
  }
}

TEST(LifeCycle, APausedSenderDropsItsStaleSound) {
  Room room({});
  Laptop& laptop = room.start_sender();
  room.run_for(1s);
  room.play_sound(laptop, 2500ms);
  room.run_for(300ms);
  laptop.paused_until = room.now + 2s;
  room.run_for(2200ms);
  EXPECT_LT(room.now - room.last_sound, 20ms);
  EXPECT_LT(room.longest_sound_delay, 270ms);
  EXPECT_LT(room.sound_delay(), 40ms);
}

TEST(LifeCycle, AGrabThatBlocksStopsNeitherKeepAlivesNorSound) {
  std::latch server_free(1);
  std::atomic<bool> grabbing = false;
  Room room({});
  Laptop& laptop = room.start_sender(/*capture_may_block=*/true);
  laptop.screen.before_grab = [&] {
    grabbing = true;
    server_free.wait();
  };
  room.play_sound(laptop, 2s);
  room.run_for(2s);
  EXPECT_TRUE(eventually([&] { return grabbing.load(); }));
  EXPECT_LT(room.now - room.last_sound, 20ms);
  room.run_for(3s);
  EXPECT_EQ(room.presence.phase, receiver::SenderPresence::Phase::kConnected);
  server_free.count_down();
  EXPECT_TRUE(eventually([&] {
    room.run_for(100ms);
    return room.shows(laptop);
  }));
}

TEST(LifeCycle, EveryFrameArrivesWholeThroughHeavyLoss) {
  Room room({.stream = {.policy = sender::kEveryFrame}});
  Laptop& laptop = room.start_sender();
  room.run_for(1s);
  room.options.loss = 0.7;
  for (int frame = 0; frame < 100; ++frame) {
    laptop.screen.change();
    room.run_for(3s);
  }
  EXPECT_EQ(room.lost_packets, 0);
  EXPECT_GT(room.pictures.size(), 100);
}

TEST(LifeCycle, ASenderWhoseOwnNetworkIsDownSaysSo) {
  const net::Endpoint first{.address = {0xfd}, .port = 1}, second{.address = {0xfd}, .port = 2};
  for (const int second_error : {ENETUNREACH, 0}) {
    const Instant start(1h);
    secure::Credentials credentials = secure::Credentials::for_tests(secure::Role::kSender);
    TinyScreen screen(1, start);
    sender::SenderShell shell({.receiver_name = "room", .addresses = {first, second}, .patience = 1s},
                              credentials, screen, start);
    shell.handle_send_result({first}, ENETUNREACH);
    shell.handle_send_result({second}, second_error);
    Bytes buffer(wire::kMaxDatagramBytes);
    const auto call = [&] {
      while (shell.poll_datagram(start + 1s, buffer)) continue;
    };
    EXPECT_THAT(call, testing::ThrowsMessage<Failure>(HasSubstr(
                          second_error != 0 ? "this machine cannot send to room: Network is unreachable"
                                            : "no receiver answers")));
  }
}

}  // namespace
}  // namespace airpane::test
