// The real programs and the real Avahi. A name takes a second to claim, so the steps share one scene.
#include <fcntl.h>
#include <gmock/gmock.h>

#include <cstdlib>

#include "tests/e2e/discovery/machine.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;

// U+009B begins a terminal's control sequence.
constexpr const char* kHostileService = R"(<service-group><name>x&#x9b;2J</name>
  <service protocol="ipv4"><type>_airpane._udp</type><port>9</port></service></service-group>)";

class Discovery : public TwoMachines {
 protected:
  void SetUp() override {
    if (!AIRPANE_HAS_DISCOVERY) GTEST_SKIP() << "AIRPANE_DISCOVERY is off";
    if (!find_program("avahi-daemon") || !find_program("dbus-daemon")) {
      GTEST_SKIP() << "needs root, and: tools/install-packages.sh discovery";
    }
    TwoMachines::SetUp();
  }

  std::unique_ptr<Program> receive(const std::string& name, const std::string& listen, Words flags = {}) {
    flags.insert(flags.end(), {"--headless", "--name", name, "--listen", listen});
    return projector_->start("airpane-recv", flags);
  }

  std::unique_ptr<Program> send(Words flags) {
    flags.insert(flags.end(), short_stream_.begin(), short_stream_.end());
    return laptop_->start("airpane-send", flags);
  }

  void expect_listing(Program& lister) {
    EXPECT_EQ(lister.wait(), 0) << lister.log();
    // Avahi gives either of the machine's addresses for those that listen on both.
    EXPECT_THAT(read_file(folder_.path("list")),
                testing::MatchesRegex("101\t192.0.2.2:7003\n"
                                      "Room 12\t192.0.2.[23]:7410\t.fe80::2%air.:7410\n"
                                      "Room 12 #2\t.fe80::2%air.:7002\n"
                                      "x\uFFFD2J\t192.0.2.[23]:9\n"));
  }

  const Words short_stream_{"--source", "pattern:bars", "--size", "64x48", "--frames", "2", "--wait", "30"};
  ScratchFolder folder_;
};

void expect_announced(const Program& receiver, const std::string& name) {
  ASSERT_TRUE(receiver.eventually_logs("announced on the network as '" + name + "'")) << receiver.log();
}

void expect_streamed(Program& sender, Program& receiver) {
  ASSERT_EQ(sender.wait(), 0) << sender.log();
  ASSERT_EQ(receiver.wait(), 0) << receiver.log();
  EXPECT_THAT(receiver.log(), HasSubstr("presented"));
}

TEST_F(Discovery, ReceiversAreListedNamedChosenAndFound) {
  projector_->ip(
      "link add name wire type veth peer name wall\naddress add 198.51.100.1/24 dev wire\n"
      "link set dev wire up\nlink set dev wall up");
  laptop_->start_bus();
  projector_->start_bus();
  const auto room = receive("Room 12", ":7410", {"--once"});
  ASSERT_TRUE(room->eventually_logs("until avahi-daemon runs")) << room->log();
  laptop_->start_avahi();
  projector_->start_avahi(kHostileService);
  const auto one_address = receive("101", "192.0.2.2:7003", {"--once"});
  auto other_link = receive("other link", "198.51.100.1:7004");
  const auto loopback = receive("loopback", "127.0.0.1:7005");
  const auto unannounced = receive("unannounced", ":7006", {"--no-announce"});
  expect_announced(*room, "Room 12");
  const auto namesake = receive("Room 12", "[fe80::2%air]:7002", {"--once"});
  expect_announced(*namesake, "Room 12 #2");
  expect_announced(*one_address, "101");
  expect_announced(*other_link, "other link");

  const auto lister =
      laptop_->start("airpane-send", {"--list", "--wait", "30"}, {.output = folder_.path("list")});
  const auto undecided = send({});
  const auto mistaken = laptop_->start("airpane-send", {"Room 13", "--wait", "1"});
  const FileDescriptor keyboard(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  ASSERT_EQ(unlockpt(keyboard.get()), 0);
  const auto chooser = laptop_->start_sender_on(ptsname(keyboard.get()), short_stream_);
  expect_listing(*lister);
  EXPECT_EQ(undecided->wait(), 2);
  EXPECT_THAT(undecided->log(), HasSubstr("4 receivers, so name one: '101' at 192.0.2.2:7003, 'Room 12' at"));
  EXPECT_EQ(mistaken->wait(), 1);
  EXPECT_THAT(mistaken->log(), HasSubstr("no receiver called 'Room 13'"));
  EXPECT_THAT(loopback->log(), testing::Not(HasSubstr("announce")));

  const auto by_name = send({"room 12 #2"});
  ASSERT_EQ(write(keyboard.get(), "9\n1\n", 4), 4);
  ASSERT_EQ(chooser->wait(60s), 0);
  ASSERT_EQ(one_address->wait(), 0) << one_address->log();
  expect_streamed(*by_name, *namesake);
  const auto dotted = receive("2.1", "192.0.2.2:7007", {"--once"});
  expect_streamed(*send({"2.1"}), *dotted);

  other_link.reset();
  projector_->stop_avahi();
  laptop_->stop_avahi();  // and its cache with it
  laptop_->start_avahi();
  const auto finder = send({});
  projector_->start_avahi();
  expect_streamed(*finder, *room);
  EXPECT_THAT(finder->log(), HasSubstr("found 'Room 12'"));
}

}  // namespace
}  // namespace airpane::test
