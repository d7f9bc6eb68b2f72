// airpane-send A B C
#include <fcntl.h>
#include <poll.h>

#include <csignal>

#include "common/base/file_descriptor.h"
#include "tests/e2e/security/scene.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;

class SeveralReceivers : public WithClip {
 protected:
  std::unique_ptr<Program> start(const std::string& name, const std::string& code = kTestCode) {
    return start_receiver({"--headless", "--once", "--code", code, "--output", folder_.path(name)});
  }
  bool ends_exact(const std::string& name) const {
    const std::vector<Image> shown = read_raw_frames(folder_.path(name), kClipSize);
    return !shown.empty() && same_colours(shown.back().view(), clip_.back().view());
  }

  const std::vector<Image> clip_ = noise_frames(10);
};

TEST_F(SeveralReceivers, EndExactThoughOneIsWeakAndOneRefuses) {
  const auto near = start("near");
  const auto far = start("far");
  const auto stranger = start("stranger", "aaaa-bbbb-cccc");
  const auto link = start_link(far->address(), {"--rate", "2", "--loss", "3", "--delay", "20"});
  const std::string stats = folder_.path("send.jsonl");
  const auto sender =
      send(near->address(), clip_, {link->address(), stranger->address(), "--stats", stats, "--wait", "100"});
  EXPECT_EQ(sender->wait(), 1);
  EXPECT_THAT(sender->log(),
              testing::ContainsRegex(stranger->address() + ": [^\n]*code is probably wrong[^\n]*\n$"));
  ASSERT_EQ(near->wait(), 0);
  ASSERT_EQ(far->wait(), 0);
  EXPECT_TRUE(ends_exact("near"));
  EXPECT_TRUE(ends_exact("far"));
  EXPECT_EQ(read_file(folder_.path("stranger")), "");
  for (const std::string& address : {near->address(), link->address()})
    EXPECT_THAT(read_file(stats), HasSubstr(R"("receiver":")" + address + '"'));
}

TEST_F(SeveralReceivers, OneStreamsWhileAnothersCodeIsAskedForUntilCtrlC) {
  const FileDescriptor keyboard(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  ASSERT_EQ(unlockpt(keyboard.get()), 0);
  const std::string terminal = ptsname(keyboard.get());
  const std::map<std::string, std::string> codes{{"a", kTestCode}, {"b", "aaaa-bbbb-cccc"}};
  const auto a = start("a", codes.at("a"));
  const auto b = start("b", codes.at("b"));
  const auto sender = send(a->address(), clip_, {b->address(), "-q"},
                           {.environment = {"AIRPANE_CODE"}, .input = terminal, .errors = terminal});
  std::string seen;
  const auto asks_about = [&](const Program& receiver) {
    std::array<char, 256> block{};
    pollfd output{.fd = keyboard.get(), .events = POLLIN};
    if (poll(&output, 1, 0) == 1)
      seen.append(block.data(), std::max<ssize_t>(read(keyboard.get(), block.data(), block.size()), 0));
    return seen.find("shown by " + receiver.address() + ":") != std::string::npos;
  };
  ASSERT_TRUE(eventually([&] { return asks_about(*a) || asks_about(*b); })) << seen;
  const bool a_first = asks_about(*a);
  const std::string typed = codes.at(a_first ? "a" : "b") + "\n";
  ASSERT_EQ(write(keyboard.get(), typed.data(), typed.size()), std::ssize(typed));
  ASSERT_TRUE(eventually([&] { return asks_about(a_first ? *b : *a); })) << seen;
  ASSERT_EQ((a_first ? a : b)->wait(), 0);
  EXPECT_TRUE(ends_exact(a_first ? "a" : "b"));
  sender->process().signal(SIGINT);
  EXPECT_EQ(sender->wait(), 1);
}

TEST_F(SeveralReceivers, AreAllToldOfCtrlC) {
  const auto a = start("a");
  const auto b = start("b");
  const auto sender = send(a->address(), clip_, {b->address(), "--loop"});
  ASSERT_TRUE(eventually([&] { return !read_file(folder_.path("a")).empty(); }));
  ASSERT_TRUE(eventually([&] { return !read_file(folder_.path("b")).empty(); }));
  sender->process().signal(SIGINT);
  EXPECT_EQ(sender->wait(), 0) << sender->log();
  EXPECT_EQ(a->wait(), 0);
  EXPECT_EQ(b->wait(), 0);
}

TEST_F(SeveralReceivers, AreRefusedTwiceOverOrWithFlagsForOne) {
  const auto a = start("a");
  const auto b = start("b");
  const auto twice = send(a->address(), clip_, {a->address()});
  EXPECT_EQ(twice->wait(), 2);
  EXPECT_THAT(twice->log(), HasSubstr("named twice"));
  const auto unpaced = send(a->address(), clip_, {b->address(), "--fps", "0"});
  EXPECT_EQ(unpaced->wait(), 2);
  EXPECT_THAT(unpaced->log(), HasSubstr("--fps 0 takes one receiver"));
  Program driven("airpane-send", {a->address(), b->address(), "--allow-input"});
  EXPECT_EQ(driven.wait(), 2);
  EXPECT_THAT(driven.log(), HasSubstr("--allow-input takes one receiver"));
}

}  // namespace
}  // namespace airpane::test
