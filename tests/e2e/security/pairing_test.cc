#include <fcntl.h>
#include <poll.h>

#include <thread>

#include "common/base/file_descriptor.h"
#include "common/secure/envelope.h"
#include "tests/e2e/security/scene.h"
#include "tests/e2e/security/wiretap.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;

class PairingPrograms : public WithClip {
 protected:
  static void expect_refusal(Program& sender, const std::string& cause) {
    EXPECT_EQ(sender.wait(), 1) << sender.log();
    EXPECT_THAT(sender.log(), HasSubstr(cause));
  }

  const std::vector<Image> clip_ = noise_frames(2);
};

TEST_F(PairingPrograms, AWrongCodePutsNothingOnTheScreen) {
  constexpr Pixel kColour = 0xc81e96;
  VirtualDisplay display(kScreenSize);
  const auto receiver =
      start_receiver({"--fullscreen", "--output", output_}, {.environment = display.environment()});
  expect_refusal(*send(receiver->address(), {plain_frame(kColour)}, {"--code", "aaaa-bbbb-cccc"}),
                 "code is probably wrong");
  EXPECT_FALSE(shows_colour(display, kColour));
  EXPECT_EQ(read_file(output_), "");

  const auto invited =
      send(receiver->address(), {plain_frame(kColour)}, {"--loop", "--code", "K7FM 2XQP 9HDA"});
  EXPECT_TRUE(eventually([&] { return shows_colour(display, kColour); })) << invited->log();
}

TEST_F(PairingPrograms, TheShownCodeIsTypedOnceAndPeersCanBeForgotten) {
  const ProcessOptions user{.environment = {"AIRPANE_CODE", "XDG_STATE_HOME=" + folder_.path("state")}};
  auto receiver = start_receiver({"--headless"}, user);
  ASSERT_TRUE(receiver->eventually_logs("--code "));
  const std::string code = receiver->log().substr(receiver->log().find("--code ") + 7, 14);
  expect_refusal(*send(receiver->address(), clip_, {}, user), "--code or AIRPANE_CODE");
  ASSERT_EQ(send(receiver->address(), clip_, {"--code", code, "--name", "laptop"}, user)->wait(), 0);

  receiver = start_receiver({"--headless"}, user);
  EXPECT_EQ(send(receiver->address(), clip_, {}, user)->wait(), 0);
  EXPECT_THAT(receiver->log(), Not(HasSubstr(code)));

  ProcessOptions listing = user;
  listing.output = folder_.path("list");
  EXPECT_EQ(Program("airpane-recv", {"--list-peers"}, listing).wait(), 0);
  EXPECT_THAT(read_file(listing.output), testing::EndsWith("  laptop\n"));
  EXPECT_EQ(Program("airpane-recv", {"--forget", "laptop"}, user).wait(), 0);
  expect_refusal(*send(receiver->address(), clip_, {}, user), "does not know this sender");
}

TEST_F(PairingPrograms, TimeSpentTypingTheCodeIsNotSpentWaiting) {
  const FileDescriptor keyboard(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  ASSERT_EQ(unlockpt(keyboard.get()), 0);
  const std::string terminal = ptsname(keyboard.get());
  const auto receiver = start_receiver({"--headless"});
  const auto sender = send(receiver->address(), clip_, {"--wait", "4", "-q"},
                           {.environment = {"AIRPANE_CODE"}, .input = terminal, .errors = terminal});
  pollfd prompt{.fd = keyboard.get(), .events = POLLIN};
  ASSERT_EQ(poll(&prompt, 1, 60'000), 1);
  std::this_thread::sleep_for(4100ms);
  const std::string typed = std::string(kTestCode) + "\n";
  ASSERT_EQ(write(keyboard.get(), typed.data(), typed.size()), std::ssize(typed));
  EXPECT_EQ(sender->wait(), 0);
}

TEST_F(PairingPrograms, ASecondSenderIsToldThatTheReceiverIsBusy) {
  const auto receiver = start_receiver({"--headless"});
  const auto first = send(receiver->address(), clip_, {"--loop", "--name", "first"});
  ASSERT_TRUE(receiver->eventually_logs("connected to first"));
  expect_refusal(*send(receiver->address(), clip_, {"--name", "second"}), "busy");
  EXPECT_THAT(receiver->log(), Not(HasSubstr("second")));
  EXPECT_FALSE(first->process().wait(0s));
}

TEST_F(PairingPrograms, AReceiverMayAllowATakeover) {
  const auto receiver = start_receiver({"--headless", "--allow-takeover"});
  const auto first = send(receiver->address(), clip_, {"--loop"});
  ASSERT_TRUE(receiver->eventually_logs("connected to"));
  EXPECT_EQ(send(receiver->address(), clip_, {})->wait(), 0);
  expect_refusal(*first, "another sender has taken over");
}

TEST_F(PairingPrograms, OtherRefusalsHaveTheirOwnMessages) {
  const auto receiver = start_receiver({"--headless"});
  const Wiretap newer(receiver->address(), [](const Bytes& datagram, bool from_sender) {
    proto::Handshake message = secure::unpack_envelope(datagram).value().message;
    message.set_version(99);
    return std::vector<Bytes>{
        secure::pack_envelope(message, from_sender ? secure::Role::kSender : secure::Role::kReceiver, {})};
  });
  const auto silent = loopback_socket();
  const auto outdated = send(newer.address(), clip_, {});
  const auto unsealed = send(receiver->address(), clip_, {"--insecure"});
  const auto unheard = send(net::to_string(silent->local()), clip_, {"--wait", "0.3"});
  expect_refusal(*outdated, "protocol version 99");
  expect_refusal(*unsealed, "only the sender runs with --insecure");
  expect_refusal(*unheard, "no receiver answers");
}

TEST_F(PairingPrograms, ANameCannotSteerTheTerminal) {
  const auto receiver = start_receiver({"--headless", "--once"});
  EXPECT_EQ(send(receiver->address(), clip_, {"--name", "\x1b]0;x\a{}%n\nfake"})->wait(), 0);
  EXPECT_THAT(receiver->log(), HasSubstr("connected to \uFFFD]0;x\uFFFD{}%n\uFFFDfake at"));
}

}  // namespace
}  // namespace airpane::test
