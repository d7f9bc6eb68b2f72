#include <sys/resource.h>

#include "tests/e2e/security/scene.h"
#include "tests/support/eventually.h"
#include "tests/support/slow_pipe.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;

class LocalFaults : public WithClip {
 protected:
  static void expect_failure(Program& program, const std::string& subject, const std::string& cause) {
    EXPECT_EQ(program.wait(), 1) << program.log();
    EXPECT_THAT(program.log(), AllOf(HasSubstr(subject), HasSubstr(cause)));
  }

  std::unique_ptr<Program> send_for_ever(const std::string& to) {
    return send(to, clip_, {"--fps", "0", "--qp", "0", "--loop"});
  }

  const std::vector<Image> clip_ = noise_frames(4);
};

class EachOutput : public LocalFaults, public testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(LocalFaults, EachOutput, testing::Values("output", "dump", "stats"),
                         [](const auto& test) { return test.param; });

TEST_P(EachOutput, AFullDiskIsAnError) {
  const auto receiver = start_receiver({"--headless", "--" + GetParam(), "/dev/full"});
  const auto sender = send_for_ever(receiver->address());
  expect_failure(*receiver, "/dev/full", "No space left");
}

TEST_P(EachOutput, AClosedPipeIsAnError) {
  const SlowPipe pipe;
  FileDescriptor reader(::open(pipe.path().c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  const auto receiver = start_receiver({"--headless", "--" + GetParam(), pipe.path()});
  const auto sender = send_for_ever(receiver->address());
  char first = 0;
  ASSERT_TRUE(eventually([&] { return ::read(reader.get(), &first, 1) == 1; }));
  reader = FileDescriptor();
  expect_failure(*receiver, pipe.path(), "pipe");
}

TEST_F(LocalFaults, WhatWasWrittenBeforeTheDiskFilledIsKept) {
  const auto receiver = start_receiver({"--headless", "--output", output_});
  const std::string address = receiver->address();
  const rlim_t room = kClipSize.area() * sizeof(Pixel) * 7 / 2;
  const rlimit limit{room, room};
  ASSERT_EQ(::prlimit(receiver->process().id(), RLIMIT_FSIZE, &limit, nullptr), 0);
  const auto sender = send_for_ever(address);
  expect_failure(*receiver, output_, "too large");
  expect_output_to_be({clip_.begin(), clip_.begin() + 3});
}

TEST_F(LocalFaults, AFullDiskEndsTheSenderToo) {
  const auto receiver = start_receiver({"--headless"});
  expect_failure(*send(receiver->address(), clip_, {"--loop", "--stats", "/dev/full"}), "/dev/full",
                 "No space left");
}

TEST_F(LocalFaults, AStalledDiskDoesNotHoldUpTheWindow) {
  constexpr Pixel kLastColour = 0x1ec896;
  const SlowPipe pipe;
  const FileDescriptor never_read(::open(pipe.path().c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  VirtualDisplay display(kScreenSize);
  const auto receiver =
      start_receiver({"--fullscreen", "--output", pipe.path()}, {.environment = display.environment()});
  // Far more than a pipe holds comes first.
  ASSERT_EQ(send(receiver->address(), noise_frames(60), exactly_)->wait(), 0);
  const auto sender = send(receiver->address(), {plain_frame(kLastColour)}, {"--loop"});
  EXPECT_TRUE(eventually([&] { return shows_colour(display, kLastColour); })) << receiver->log();
}

TEST_F(LocalFaults, ALostXServerEndsEitherProgramWithAMessage) {
  VirtualDisplay display(kScreenSize);
  const std::string stats = folder_.path("stats.jsonl");
  const auto receiver = start_receiver({"--stats", stats}, {.environment = display.environment()});
  Program sender("airpane-send", {receiver->address()}, {.environment = display.environment()});
  ASSERT_TRUE(eventually([&] { return !read_stats(stats).empty(); })) << sender.log();
  display.stop();
  expect_failure(*receiver, display.name(), "lost the connection");
  expect_failure(sender, display.name(), "lost the connection");
}

}  // namespace
}  // namespace airpane::test
