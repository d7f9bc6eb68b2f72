#include "common/net/event_loop.h"

#include <gtest/gtest.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "common/net/udp_socket.h"

namespace airpane::net {
namespace {

// Runs until `done` returns true in a turn. False if only the time limit's turn ended it.
bool run_until(EventLoop& loop, const std::function<bool()>& done) {
  const Instant limit = Clock::now() + 30s;
  loop.run([&](Instant now) {
    if (now >= limit || done()) loop.stop();
    return limit;
  });
  return Clock::now() < limit;
}

TEST(EventLoop, TurnsComeAtTheLastDeadlineAndNotBefore) {
  EventLoop loop;
  const Instant start = Clock::now();
  std::vector<Instant> turns;
  loop.run([&](Instant now) {
    turns.push_back(now);
    if (turns.size() == 1) loop.wake();
    if (turns.size() == 1) return now + 20ms;
    if (turns.size() == 2) return start + 40ms;
    if (turns.size() == 3) return Instant::min();
    loop.stop();
    return kNever;
  });
  ASSERT_EQ(turns.size(), 4U);
  EXPECT_GE(turns[2], start + 40ms);
}

TEST(EventLoop, DataLeftUnreadBringsAnotherTurn) {
  UdpSocket socket(resolve("127.0.0.1:0")[0]);
  EventLoop loop;
  loop.watch(socket.descriptor());
  socket.send({socket.local()}, Bytes{1});
  int turns = 0;
  EXPECT_TRUE(run_until(loop, [&] { return ++turns >= 5 && !socket.receive().empty(); }));
}

TEST(EventLoop, AnUnwatchedSocketBringsNoTurnsAndWritabilityBringsOne) {
  UdpSocket socket(resolve("127.0.0.1:0")[0]);
  socket.send({socket.local()}, Bytes{1});
  EventLoop loop;
  loop.watch(socket.descriptor());
  int turns = 0;
  Instant end = kNever;
  loop.run([&](Instant now) {
    if (++turns == 1) {
      loop.unwatch(socket.descriptor());
      loop.await_writable(socket.descriptor());
    }
    if (turns == 2) end = now + 20ms;
    if (now >= end) loop.stop();
    return end;
  });
  EXPECT_EQ(turns, 3);
}

TEST(EventLoop, NoWakeFromAnotherThreadIsLost) {
  constexpr int kWakes = 2000;
  EventLoop loop;
  std::atomic<int> posted = 0;
  const std::jthread waker([&] {
    while (posted++ < kWakes) loop.wake();
    loop.wake();
  });
  EXPECT_TRUE(run_until(loop, [&] { return posted > kWakes; }));
}

TEST(EventLoop, ASignalBringsATurnEvenToABusyLoop) {
  EventLoop loop;
  std::raise(SIGTERM);
  loop.run([&](Instant now) {
    if (loop.interrupted()) loop.stop();
    return now;
  });
  EXPECT_EQ(loop.interruptions(), 1);
}

}  // namespace
}  // namespace airpane::net
