#include "tools/lab/link/relay.h"

#include <gtest/gtest.h>

#include "tools/lab/link/command.h"

namespace airpane::lab {
namespace {

net::Endpoint any_loopback_port() { return net::resolve("127.0.0.1:0")[0]; }

// A relay in front of an echo server.
class RelayTest : public testing::Test {
 protected:
  // How long the echo took; nothing if it did not come within `limit`.
  std::optional<Duration> echo(net::UdpSocket& client, uint8_t mark, Duration limit = 30s) {
    const Instant start = Clock::now();
    client.send({relay_.local()}, Bytes(100, mark));
    std::optional<Duration> taken;
    loop_.run([&](Instant now) {
      relay_.turn();
      if (server_) {
        for (const net::Datagram& datagram : server_->receive()) server_->send(datagram.path, datagram.bytes);
      }
      for (const net::Datagram& datagram : client.receive()) {
        if (datagram.bytes[0] == mark) taken = Clock::now() - start;
      }
      if (taken || now > start + limit) loop_.stop();
      return now + 200us;
    });
    return taken;
  }

  net::EventLoop loop_;
  std::unique_ptr<net::UdpSocket> server_ = std::make_unique<net::UdpSocket>(any_loopback_port());
  Relay relay_{loop_, {any_loopback_port(), server_->local()}, {.delay = 2ms}, 1};
};

TEST_F(RelayTest, DelayAppliesEachWay) {
  net::UdpSocket client(any_loopback_port());
  EXPECT_GE(echo(client, 1).value_or(0s), 3900us);
  EXPECT_EQ(relay_.forward().counters().delivered, 1U);
  EXPECT_EQ(relay_.backward().counters().delivered, 1U);
}

TEST_F(RelayTest, EachOfManyClientsGetsItsOwnAnswer) {
  net::UdpSocket lasting(any_loopback_port());
  for (uint8_t i = 0; i < 40; ++i) {
    net::UdpSocket passing(any_loopback_port());
    ASSERT_TRUE(echo(passing, i));
    ASSERT_TRUE(echo(lasting, 200));
  }
}

TEST_F(RelayTest, TheServerMayRestart) {
  net::UdpSocket client(any_loopback_port());
  ASSERT_TRUE(echo(client, 1));
  const net::Endpoint address = server_->local();
  server_.reset();
  EXPECT_FALSE(echo(client, 2, 20ms));
  server_ = std::make_unique<net::UdpSocket>(address);
  EXPECT_TRUE(echo(client, 3));
}

int link_status(std::vector<const char*> flags) {
  flags.insert(flags.begin(),
               {"lab", "link", "--listen", "127.0.0.1:0", "--to", "127.0.0.1:9", "--duration", "0"});
  return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_link_command);
}

TEST(LinkCommand, RefusesFlagsThatCannotWork) {
  EXPECT_EQ(link_status({"--rate", "20", "--loss", "3", "--outage", "1:0.5", "--tcp"}), 0);
  EXPECT_EQ(link_status({"--rate", "20", "--channel", "60ghz"}), 2);
  EXPECT_EQ(link_status({"--loss", "101"}), 2);
  EXPECT_EQ(link_status({"--tcp"}), 2);
  EXPECT_EQ(link_status({"--outage", "1"}), 2);
  EXPECT_EQ(link_status({"--listen", ":9"}), 2);
  EXPECT_EQ(link_status({"--trace", "/no/such/trace"}), 1);
}

}  // namespace
}  // namespace airpane::lab
