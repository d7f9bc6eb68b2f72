#include "common/secure/pairing_flags.h"

#include <gmock/gmock.h>
#include <pty.h>

#include "common/base/file_descriptor.h"
#include "common/base/log.h"
#include "common/secure/code_strength.h"
#include "tests/support/scratch_folder.h"

namespace airpane::secure {
namespace {

using testing::HasSubstr;

class Flags : public testing::Test {
 protected:
  Flags() {
    ::setenv("XDG_STATE_HOME", scratch_.path().c_str(), 1);
    ::unsetenv("AIRPANE_CODE");
  }
  ~Flags() override { logging::set_level(logging::Level::kWarning); }

  // Runs a receiver's main as far as its credentials, and returns the exit status.
  int run(std::vector<const char*> arguments) {
    arguments.insert(arguments.begin(), "test");
    credentials_.reset();
    PairingFlags flags(Role::kReceiver);
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    const int status =
        run_program("test", "", static_cast<int>(arguments.size()), arguments.data(), [&](Command command) {
          flags.declare(command);
          command.action([&] {
            if (!flags.run_peer_commands())
              credentials_ = std::make_unique<Credentials>(flags.make_credentials());
          });
        });
    output_ = testing::internal::GetCapturedStdout();
    errors_ = testing::internal::GetCapturedStderr();
    return status;
  }

  test::ScratchFolder scratch_;
  std::unique_ptr<Credentials> credentials_;
  std::string output_;
  std::string errors_;
};

TEST_F(Flags, TheFlagBeatsTheEnvironmentWhichBeatsARandomCode) {
  ASSERT_EQ(run({"--name", "room 2"}), 0);
  EXPECT_EQ(credentials_->code().size(), 14U);
  EXPECT_EQ(credentials_->name(), "room 2");
  EXPECT_EQ(errors_, "");
  ::setenv("AIRPANE_CODE", "aaaa-bbbb-cccc", 1);
  ASSERT_EQ(run({}), 0);
  EXPECT_EQ(credentials_->code(), "aaaa-bbbb-cccc");
  ASSERT_EQ(run({"--code", "1234"}), 0);
  EXPECT_EQ(credentials_->code(), "1234");
  EXPECT_THAT(errors_, HasSubstr("easy to guess"));
  EXPECT_EQ(run({"--code", " "}), 2);
}

TEST_F(Flags, ALongCodeOfWordsOrPatternsIsWeakToo) {
  ASSERT_EQ(run({"--code", "meetingroom1"}), 0);
  EXPECT_THAT(errors_, HasSubstr("easy to guess"));
  for (const char* code : {"Conference Room 42", "password1234", "aaaa-bbbb-cccc", "qwertyuiop12",
                           "202605041030", "x7k2x7k2x7k2"})
    EXPECT_TRUE(is_weak_code(code)) << code;
  for (const char* code : {"k7fm-2xqp-9hda", "3fa9c04be1d77f52", "oblong walrus tundra pickle vortex"})
    EXPECT_FALSE(is_weak_code(code)) << code;
}

TEST_F(Flags, InsecureWarnsAndLeavesNoFiles) {
  ASSERT_EQ(run({"--insecure"}), 0);
  EXPECT_FALSE(credentials_->sealed());
  EXPECT_THAT(errors_, HasSubstr("anyone on the network"));
  EXPECT_TRUE(std::filesystem::is_empty(scratch_.path()));
}

TEST_F(Flags, PeersAreListedAndForgotten) {
  PeerFile(default_state_folder(), Role::kReceiver).update([](PeerList& list) {
    list.peers = {{.id = {1}, .name = "ann"}, {.id = {2}, .name = "bo b"}, {.id = {3}, .name = "cy"}};
  });
  EXPECT_EQ(run({"--forget", "ann", "--forget", "nobody"}), 1);
  EXPECT_THAT(errors_, HasSubstr("nobody"));
  EXPECT_EQ(run({"--list-peers"}), 0);
  EXPECT_EQ(output_, "01000000  ann\n02000000  bo b\n03000000  cy\n");
  EXPECT_EQ(run({"--forget", "bo b", "--forget", "01000000", "--list-peers"}), 0);
  EXPECT_EQ(output_, "03000000  cy\n");
  EXPECT_EQ(run({"--forget", "all", "--list-peers"}), 0);
  EXPECT_EQ(output_, "");
  EXPECT_FALSE(credentials_);
}

TEST_F(Flags, CommandsFailOnADamagedFile) {
  std::filesystem::create_directory(scratch_.path("airpane"));
  const std::string path = scratch_.write("airpane/senders", "junk");
  EXPECT_EQ(run({"--list-peers"}), 1);
  EXPECT_EQ(run({"--forget", "all"}), 1);
  EXPECT_THAT(errors_, AllOf(HasSubstr(path), HasSubstr("damaged")));
  EXPECT_EQ(test::read_file(path), "junk");
}

// Prompts with stdin and stderr on a new terminal, on which `typed` is waiting.
bool prompt_on_terminal(Credentials& credentials, std::string_view typed) {
  int keyboard = -1;
  int terminal = -1;
  EXPECT_EQ(::openpty(&keyboard, &terminal, nullptr, nullptr, nullptr), 0);
  const FileDescriptor owned[] = {FileDescriptor(keyboard), FileDescriptor(terminal)};
  const FileDescriptor input(::dup(STDIN_FILENO));
  const FileDescriptor errors(::dup(STDERR_FILENO));
  EXPECT_EQ(::write(keyboard, typed.data(), typed.size()), std::ssize(typed));
  ::dup2(terminal, STDIN_FILENO);
  ::dup2(terminal, STDERR_FILENO);
  const bool answered = prompt_for_code(credentials, "room 2");
  ::dup2(input.get(), STDIN_FILENO);
  ::dup2(errors.get(), STDERR_FILENO);
  return answered;
}

TEST(Prompt, AsksAgainAfterAnEmptyLineAndGivesUpAtTheEndOfInput) {
  Credentials credentials({});
  EXPECT_FALSE(prompt_on_terminal(credentials, "\x04"));
  EXPECT_TRUE(prompt_on_terminal(credentials, "\nK7FM 2XQP 9HDA\n"));
  EXPECT_EQ(credentials.code(), "K7FM 2XQP 9HDA");
}

TEST(Prompt, NeverWaitsWithoutATerminal) {
  Credentials credentials({});
  testing::internal::CaptureStderr();
  EXPECT_FALSE(prompt_for_code(credentials, "room 2"));
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace airpane::secure
