// Addresses and links that loopback cannot stand in for. Neither machine runs Avahi.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "tests/e2e/discovery/machine.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

class Links : public TwoMachines {
 protected:
  // Noise does not compress, so packets are as large as they get.
  void expect_exact_stream_to(const std::string& address) {
    std::string frames(size_t{2} * 96 * 64 * 4, '\0');
    std::mt19937 random(1);
    for (size_t i = 0; i < frames.size(); ++i) frames[i] = i % 4 == 3 ? '\0' : static_cast<char>(random());
    const ScratchFolder folder;
    const auto receiver =
        projector_->start("airpane-recv", {"--headless", "--once", "--output", folder.path("out")});
    receiver->address();
    const auto sender = laptop_->start(
        "airpane-send", {address, "--source", folder.write("in", frames), "--size", "96x64", "--fps", "0"});
    ASSERT_EQ(sender->wait(), 0) << sender->log();
    ASSERT_EQ(receiver->wait(), 0) << receiver->log();
    EXPECT_TRUE(read_file(folder.path("out")) == frames);
  }
};

TEST_F(Links, SecondAddressOfAWildcardReceiver) { expect_exact_stream_to("192.0.2.3"); }

TEST_F(Links, LinkLocalAddressWithAZoneOverTheSmallestMtu) {
  laptop_->ip("link set dev air mtu 1280");
  // The kernel would not answer from a deprecated address of its own accord.
  projector_->ip("link set dev air mtu 1280\naddress add fe80::3/64 dev air nodad preferred_lft 0");
  expect_exact_stream_to("fe80::3%air");
}

TEST_F(Links, WithoutAvahiAMessageSaysWhyNamesDoNotWork) {
  const auto unnamed = laptop_->start("airpane-send", {});
  const auto listing = laptop_->start("airpane-send", {"--list"});
  const auto named = laptop_->start("airpane-send", {"projector"});
  const auto numbered = laptop_->start("airpane-send", {"101"});
  const auto mistyped = laptop_->start("airpane-send", {"192.0.2"});
  const auto expect_reason = [](Program& sender, int status) {
    EXPECT_EQ(sender.wait(), status);
    EXPECT_THAT(sender.log(), testing::HasSubstr(AIRPANE_HAS_DISCOVERY ? "avahi-daemon is not running"
                                                                       : "AIRPANE_DISCOVERY"));
  };
  expect_reason(*unnamed, 2);
  expect_reason(*listing, 1);
  expect_reason(*named, 1);
  expect_reason(*numbered, 2);
  expect_reason(*mistyped, 2);
  EXPECT_THAT(mistyped->log(), testing::HasSubstr("is not an address"));
}

TEST_F(Links, TheReceiverFollowsItsAddressesWithTheDefaultRoutesFirst) {
  projector_->ip("address flush dev air");
  const auto receiver = projector_->start("airpane-recv", {"--headless", "--no-announce"});
  receiver->address();
  const auto expect_first = [&](const std::string& change, const std::string& address) {
    projector_->ip(change);
    EXPECT_TRUE(eventually([&] { return receiver->log().ends_with("is now at " + address + ":7410\n"); }))
        << receiver->log();
  };
  const auto cable = [](const std::string& name, const std::string& address) {
    return fmt::format(
        "link add name {0} type veth peer name {0}-end\nlink set dev {0} up\n"
        "link set dev {0}-end up\naddress add {1}/24 dev {0}",
        name, address);
  };
  expect_first(cable("docker0", "203.0.113.1"), "203.0.113.1");
  expect_first(cable("wire", "198.51.100.1"), "198.51.100.1");
  expect_first("address add 192.0.2.9/24 dev air", "192.0.2.9");
  expect_first("route add default dev wire metric 600", "198.51.100.1");
  expect_first("route add default dev air metric 100", "192.0.2.9");
}

}  // namespace
}  // namespace airpane::test
