#include "tools/lab/emulator/link.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "tools/lab/emulator/channel_60ghz.h"

namespace airpane::lab {
namespace {

constexpr BitRate kPacketEachMs = BitRate::mbps(10);

// 1250 bytes with its headers.
const Bytes& test_datagram() {
  static const Bytes datagram(1222, 7);
  return datagram;
}

struct Landing {
  uint32_t index;
  Duration time;
  bool operator==(const Landing&) const = default;
};

// Moves only from deadline to deadline, so it also checks that none comes too late.
void collect(Link& link, Instant until, std::vector<Landing>& landings) {
  for (Instant now = link.next_deadline(); now <= until && now != kNever; now = link.next_deadline()) {
    for (const Arrival& arrival : link.receive(now)) {
      EXPECT_EQ(arrival.time, now);
      EXPECT_TRUE(arrival.bytes == test_datagram());
      landings.push_back({arrival.flow, arrival.time.time_since_epoch()});
    }
  }
}

std::vector<Landing> stream(Link& link, uint32_t count, Duration gap, Instant start = {}) {
  std::vector<Landing> landings;
  for (uint32_t index = 0; index < count; ++index) {
    collect(link, start + gap * index, landings);
    link.send(start + gap * index, test_datagram(), index);
  }
  collect(link, kNever, landings);
  return landings;
}

std::vector<Landing> stream(const LinkSettings& settings, uint32_t count, Duration gap, uint64_t seed = 1) {
  Link link(settings, seed);
  return stream(link, count, gap);
}

TEST(Link, APerfectLinkDeliversAtOnce) {
  EXPECT_EQ(stream({}, 2, 1ms), (std::vector<Landing>{{0, 0ms}, {1, 1ms}}));
}

TEST(Link, TheBottleneckCountsHeadersAndDropsTheTail) {
  Link link({.capacity = kPacketEachMs, .queue_time = 10ms, .delay = 5ms});
  const auto landings = stream(link, 25, 0ms);
  ASSERT_EQ(landings.size(), 10U);
  for (uint32_t i = 0; i < 10; ++i) EXPECT_NEAR(to_ms(landings[i].time), 6 + i, 1e-4);
  EXPECT_EQ(link.counters().overflowed, 15U);
}

TEST(Link, ABurstPassesAtOnceAfterAnIdleSpell) {
  Link link({.capacity = kPacketEachMs, .burst = DataSize::bytes(3 * 1250)});
  const auto landings = stream(link, 5, 0ms, Instant(1s));
  EXPECT_EQ(landings.at(2).time, 1s);
  EXPECT_NEAR(to_ms(landings.at(4).time), 1002, 1e-4);
}

TEST(Link, AStallHoldsTheQueueAndTheScheduleRepeats) {
  const Schedule schedule({{0ms, kPacketEachMs}, {2500us, BitRate()}}, 10ms);
  Link link({.capacity = schedule});
  const auto landings = stream(link, 6, 0ms);
  EXPECT_NEAR(to_ms(landings.at(2).time), 10.5, 1e-4);
  EXPECT_NEAR(to_ms(landings.at(5).time), 21, 1e-4);
  EXPECT_EQ(link.capacity(Instant(1h + 1ms)), kPacketEachMs);
  EXPECT_EQ(link.capacity(Instant(1h + 3ms)), BitRate());
}

TEST(Link, WhatIsQueuedMeetsChangedSettings) {
  Link link({.capacity = BitRate()});
  link.send({}, test_datagram());
  EXPECT_EQ(link.next_deadline(), kNever);
  link.change(Instant(1s), {.capacity = kPacketEachMs});
  EXPECT_NEAR(to_ms(link.next_deadline().time_since_epoch()), 1001, 1e-4);
  link.change(Instant(1s), {});
  EXPECT_EQ(link.receive(Instant(1s)).size(), 1U);
}

TEST(Link, AnOutageLosesEverything) {
  const auto landings = stream({.outages = {{2ms, 3ms}}}, 6, 1ms);
  EXPECT_EQ(landings, (std::vector<Landing>{{0, 0ms}, {1, 1ms}, {5, 5ms}}));
}

TEST(Link, TheMtuCountsHeaders) {
  EXPECT_EQ(stream({.mtu = 1250}, 1, 0ms).size(), 1U);
  EXPECT_EQ(stream({.mtu = 1249}, 1, 0ms).size(), 0U);
}

TEST(Link, LossHasItsShareAndItsRunLength) {
  const auto expect_loss = [](const LinkSettings& settings, double run_length) {
    constexpr uint32_t kCount = 60'000;
    const auto landings = stream(settings, kCount, 1ms);
    double runs = 0;
    for (size_t i = 1; i < landings.size(); ++i)
      runs += landings[i].index > landings[i - 1].index + 1 ? 1 : 0;
    const auto lost = static_cast<double>(kCount - landings.size());
    EXPECT_NEAR(lost / kCount, 0.1, 0.012);
    EXPECT_NEAR(lost / runs, run_length, run_length / 10);
  };
  expect_loss({.loss = 0.1}, 1 / 0.9);
  expect_loss({.capacity = Schedule({{0s, kUnlimited, 0.1}})}, 1 / 0.9);
  expect_loss({.burst_loss = 0.1, .burst_length = 6}, 6);
}

TEST(Link, JitterCoversItsRangeAndKeepsTheOrder) {
  const auto landings = stream({.delay = 2ms, .jitter = 4ms}, 5000, 100us);
  EXPECT_TRUE(std::ranges::is_sorted(landings, {}, &Landing::index));
  const auto delay = [](const Landing& landing) { return to_ms(landing.time - 100us * landing.index); };
  const auto [least, most] = std::ranges::minmax(landings, {}, delay);
  EXPECT_NEAR(delay(least), 2.2, 0.2);
  EXPECT_NEAR(delay(most), 5.8, 0.2);
}

TEST(Link, ReordersAndDuplicatesItsShare) {
  const auto reordered = stream({.reordering = 0.1}, 5000, 1ms);
  const auto is_late = [](const Landing& landing) { return landing.time == 1ms * landing.index + 3ms; };
  EXPECT_NEAR(static_cast<double>(std::ranges::count_if(reordered, is_late)), 500, 70);
  EXPECT_FALSE(std::ranges::is_sorted(reordered, {}, &Landing::index));
  EXPECT_NEAR(static_cast<double>(stream({.duplication = 0.1}, 5000, 1ms).size()), 5500, 70);
}

TEST(Link, AggregationDeliversInBunches) {
  const auto landings = stream({.aggregation = 4ms}, 10'000, 100us);
  EXPECT_EQ(landings.size(), 10'000U);
  std::set<Duration> bunches;
  for (const Landing& landing : landings) bunches.insert(landing.time);
  EXPECT_NEAR(static_cast<double>(bunches.size()), 250, 20);
}

TEST(Link, ConstantCrossTrafficTakesItsShare) {
  Link roomy({.capacity = kPacketEachMs, .cross_traffic = BitRate::mbps(4)});
  EXPECT_EQ(stream(roomy, 5000, 2ms).size(), 5000U);
  EXPECT_NEAR((roomy.counters().cross_size / 10s).in_mbps(), 4, 0.1);

  Link crowded({.capacity = kPacketEachMs, .cross_traffic = kPacketEachMs});
  const double own_mbps = static_cast<double>(stream(crowded, 10'000, 1ms).size()) / 1000;
  EXPECT_LT(own_mbps, 7);
  EXPECT_NEAR(own_mbps + (crowded.counters().cross_size / 10s).in_mbps(), 10, 0.15);
}

TEST(Link, TheTcpFlowFillsWhatIsLeftAndYieldsToLoss) {
  const auto tcp_mbps = [](double loss, Duration gap) {
    Link link(
        {.capacity = BitRate::mbps(20), .queue_time = 40ms, .delay = 10ms, .loss = loss, .tcp_flow = true});
    stream(link, static_cast<uint32_t>(20s / gap), gap);
    return (link.counters().tcp_size / 20s).in_mbps();
  };
  EXPECT_NEAR(tcp_mbps(0, 100ms), 19.7, 0.4);
  EXPECT_NEAR(tcp_mbps(0, 1ms), 10, 0.5);
  // Mathis's law: 1.22 segments per round trip over the root of the loss.
  EXPECT_NEAR(tcp_mbps(0.01, 100ms), 7.3, 1.5);
}

TEST(Link, ASeedRepeatsExactly) {
  const LinkSettings settings{.capacity = kPacketEachMs,
                              .jitter = 2ms,
                              .aggregation = 1ms,
                              .loss = 0.1,
                              .burst_loss = 0.1,
                              .reordering = 0.1,
                              .duplication = 0.1,
                              .cross_traffic = BitRate::mbps(1),
                              .tcp_flow = true};
  EXPECT_EQ(stream(settings, 500, 2ms, 5), stream(settings, 500, 2ms, 5));
  EXPECT_NE(stream(settings, 500, 2ms, 5), stream(settings, 500, 2ms, 6));
}

TEST(Channel60Ghz, ThroughputRisesWithPowerWithinTheErrorBound) {
  BitRate before;
  for (int tenths = -712; tenths < -400; ++tenths) {
    const RadioChoice choice = choose_radio_mode(tenths / 10.0);
    EXPECT_GE(choice.throughput, before);
    EXPECT_LT(choice.bit_error_rate, 1e-4);
    EXPECT_LT(choice.loss, 1e-3);
    before = choice.throughput;
  }
  EXPECT_EQ(choose_radio_mode(-72).throughput, BitRate());
  EXPECT_EQ(choose_radio_mode(-70).mode, 0);
  EXPECT_EQ(choose_radio_mode(-58).mode, 7);
  EXPECT_EQ(choose_radio_mode(-40).mode, 13);
  EXPECT_LT(choose_radio_mode(-71).packet_bytes, choose_radio_mode(-68).packet_bytes);
}

TEST(Channel60Ghz, IsUnavailableOneToTwoPercentOfTheTime) {
  Duration blocked{};
  Duration total{};
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    const Schedule channel = channel_60ghz(seed);
    for (Duration time{}; time < channel.period(); time = channel.at(time).end) {
      if (channel.at(time).rate == BitRate()) blocked += channel.at(time).end - time;
    }
    total += channel.period();
  }
  EXPECT_NEAR(to_seconds(blocked) / to_seconds(total), 0.015, 0.005);
  EXPECT_EQ(channel_60ghz(1).nominal(), channel_60ghz(1).nominal());
}

}  // namespace
}  // namespace airpane::lab
