#include "common/net/endpoint.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "common/base/errors.h"
#include "common/net/arrival_clock.h"
#include "common/net/local_addresses.h"

namespace airpane::net {
namespace {

std::string resolved(std::string_view text) { return to_string(resolve(text).at(0)); }

TEST(Endpoint, ReadsEveryForm) {
  EXPECT_EQ(resolved("192.0.2.1"), "192.0.2.1:7410");
  EXPECT_EQ(resolved("192.0.2.1:9"), "192.0.2.1:9");
  EXPECT_EQ(resolved(":0"), "[::]:0");
  EXPECT_EQ(resolved("2001:db8::1"), "[2001:db8::1]:7410");
  EXPECT_EQ(resolved("[2001:db8::1]"), "[2001:db8::1]:7410");
  EXPECT_EQ(resolved("[fe80::1%lo]:65535"), "[fe80::1%lo]:65535");
  EXPECT_EQ(resolved("::ffff:192.0.2.1"), "192.0.2.1:7410");
  EXPECT_TRUE(is_loopback(resolve("localhost:5").at(0)));
  EXPECT_TRUE(is_wildcard(resolve("0.0.0.0").at(0)));
}

TEST(Endpoint, RefusesWhatIsMalformed) {
  for (const char* text : {"", "7410", "1.2.3", "1.2.3.999", "1.2.3.4:", "1.2.3.4:65536", "1.2.3.4:-1",
                           "[::1", "[]:1", "[::1]9", "1:2:3", "fe80::1", "fe80::1%no-such-port"}) {
    EXPECT_THROW(resolve(text), UsageError) << text;
  }
}

TEST(Endpoint, ListsAddressesThatTheSocketServes) {
  const Endpoint specific = resolve("127.0.0.1:5")[0];
  EXPECT_EQ(local_addresses(specific), std::vector{specific});
  const std::vector<Endpoint> listed = local_addresses(resolve("0.0.0.0:5")[0]);
  ASSERT_FALSE(listed.empty());
  EXPECT_TRUE(std::ranges::all_of(listed, [](const Endpoint& one) { return is_ipv4(one) && one.port == 5; }));
}

TEST(ArrivalClock, StampsFromBothSidesOfAWallClockStepKeepTheirAge) {
  constexpr Duration kWall = 500'000h;
  const Instant start(10h);
  for (const Duration step : {Duration(1h), Duration(-1h), Duration(50ms), Duration(-50ms)}) {
    ArrivalClock clock;
    clock.observe(start, kWall);
    clock.drained();
    clock.observe(start + 10ms, kWall + 10ms + step);
    EXPECT_EQ(clock.arrival(kWall + 2ms), start + 2ms);
    EXPECT_EQ(clock.arrival(kWall + 7ms + step), start + 7ms);
    clock.drained();
    clock.observe(start + 200ms, kWall + 200ms + step);
    EXPECT_EQ(clock.arrival(kWall + 20ms + step), start + 20ms);
  }
}

}  // namespace
}  // namespace airpane::net
