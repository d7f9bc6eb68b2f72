// Runs both ends of docker/experiment.sh on loopback, with a tc that only notes what it is told.
// tools/netem-guest.sh runs the real one.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <regex>

#include "tests/e2e/programs/programs.h"
#include "tests/support/eventually.h"

namespace airpane::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

constexpr const char* kNotingTc = R"(#!/bin/sh
while read -r line; do
  echo "$line" >>"$TC_NOTES"
  case $line in *"${TC_REFUSES:-nothing}"*) echo "$TC_COMPLAINT" >&2; exit 1 ;; esac
done
)";

class Experiment : public testing::Test {
 protected:
  Experiment() {
    for (const char* name : {"meeting", "results"}) fs::create_directory(folder_.path(name));
    fs::permissions(folder_.write("tc", kNotingTc), fs::perms::owner_all);
  }

  void start(const Words& settings) {
    receiver_ = start_end("receiver", settings);
    sender_ = start_end("sender", settings);
  }

  // The exit statuses of the sender and the receiver.
  std::pair<int, int> finish() {
    return {sender_->wait(120s).value_or(-1), receiver_->wait(120s).value_or(-1)};
  }

  std::string file(const std::string& name) const {
    return fs::exists(folder_.path(name)) ? read_file(folder_.path(name)) : "";
  }

  // The end that fails first stops the other.
  std::string both(const std::string& suffix) const {
    return file("sender" + suffix) + file("receiver" + suffix);
  }

  ScratchFolder folder_;
  std::unique_ptr<Process> receiver_;
  std::unique_ptr<Process> sender_;

 private:
  std::unique_ptr<Process> start_end(const std::string& role, const Words& settings) const {
    // An address of this process's own, as tests run side by side.
    const pid_t id = getpid();
    Words command{
        "env",
        "-i",
        "-C",
        folder_.path(),
        fmt::format("PATH={}:{}:/usr/bin:/bin", folder_.path(), AIRPANE_BIN),
        fmt::format("EXPERIMENT_ADDRESS=127.{}.{}.{}:17410", 64 + (id >> 16), (id >> 8) & 255, id & 255),
        "EXPERIMENT_MEETING=" + folder_.path("meeting"),
        "EXPERIMENT_RESULTS=" + folder_.path("results"),
        "TC_NOTES=" + folder_.path(role + ".tc"),
        "DURATION=0.3",
        "SEND_FLAGS=--size 64x48"};
    command.insert(command.end(), settings.begin(), settings.end());
    command.insert(command.end(), {AIRPANE_DOCKER "/experiment.sh", role});
    return std::make_unique<Process>(command, ProcessOptions{.errors = folder_.path(role + ".log")});
  }
};

TEST_F(Experiment, EndsByItselfWithAReportAndShapesBothWays) {
  start({});
  ASSERT_EQ(finish(), std::pair(0, 0)) << both(".log");
  EXPECT_THAT(file("results/latest/report.html"), HasSubstr("wifi-good"));
  EXPECT_THAT(file("results/latest/summary.json"), HasSubstr("\"link_mbit\": 400"));
  EXPECT_THAT(file("sender.tc"),
              AllOf(HasSubstr("delay 1ms"), HasSubstr("rate 400000000bit"), HasSubstr("qdisc del")));
  EXPECT_THAT(file("receiver.tc"), AllOf(HasSubstr("delay 1ms"), Not(HasSubstr("tbf"))));
  EXPECT_THAT(file("sender.log"), Not(HasSubstr("insecure")));
}

TEST_F(Experiment, ReplaysATraceOfAnyNameAndReportsWhenStopped) {
  const std::string name = "-$(touch ran) `touch ran` *.csv";
  folder_.write(name, "seconds,Mbit/s\n0,0\n0.1,7\n1000,7\n");
  start({"TRACE=" + name, "NETEM=delay 3ms", "NETEM_BACK=loss 2%", "DURATION=600"});
  ASSERT_TRUE(eventually([&] {
    return file("sender.tc").find("rate 7000000bit") != std::string::npos &&
           !file("results/latest/recv.jsonl").empty();
  })) << file("sender.log");
  sender_->signal(SIGTERM);
  EXPECT_EQ(finish(), std::pair(0, 0)) << both(".log");
  EXPECT_THAT(file("sender.tc"), AllOf(HasSubstr("delay 3ms"), Not(HasSubstr("loss"))));
  EXPECT_THAT(file("receiver.tc"), AllOf(HasSubstr("loss 2%"), Not(HasSubstr("delay"))));
  EXPECT_THAT(file("results/latest/link.jsonl"), HasSubstr("\"link_mbit\":7.0"));
  EXPECT_THAT(file("results/latest/report.html"), HasSubstr(name));
  EXPECT_FALSE(fs::exists(folder_.path("ran")));
}

TEST_F(Experiment, SaysThatTheKernelHasNoNetem) {
  start({"TC_REFUSES=netem", "TC_COMPLAINT=Error: Specified qdisc kind is unknown."});
  EXPECT_EQ(finish().first, 1);
  EXPECT_THAT(both(".log"), HasSubstr("this kernel has no netem"));
  EXPECT_THAT(both(".tc"), Not(HasSubstr("qdisc del")));
}

TEST_F(Experiment, AMistakeInALateStepShowsAtOnce) {
  folder_.write("mine.txt", "0 10 delay 1ms\n500 10 dealy 2ms\n");
  start({"PROFILE=mine.txt", "TC_REFUSES=dealy", "TC_COMPLAINT=What is \"dealy\"?"});
  EXPECT_EQ(finish().first, 1);
  EXPECT_THAT(both(".log"), HasSubstr("What is \"dealy\"?"));
  EXPECT_THAT(both(".tc"), HasSubstr("qdisc del"));
}

TEST_F(Experiment, TheReceiverDoesNotOutliveASenderThatNeverCalled) {
  start({"SOURCE=missing.mp4"});
  EXPECT_THAT(finish(), testing::Pair(1, testing::Ge(0)));
  EXPECT_THAT(file("sender.log"), AllOf(HasSubstr("missing.mp4"), HasSubstr("no report")));
}

TEST_F(Experiment, BadSettingsAreNamedBeforeAnythingIsDone) {
  const std::pair<const char*, const char*> cases[] = {{"PROFILE=wifi", "lossy, step, wifi-busy, wifi-good"},
                                                       {"TRACE=none.csv", "'none.csv' is not a file"},
                                                       {"NETEM=delay $(reboot)", "not a netem parameter"},
                                                       {"RATE=fast", "'fast' is not a number"}};
  for (const auto& [setting, message] : cases) {
    start({setting});
    EXPECT_EQ(finish(), std::pair(2, 2));
    EXPECT_THAT(file("sender.log"), HasSubstr(message));
  }
  EXPECT_TRUE(fs::is_empty(folder_.path("results")));
}

TEST(Compose, PassesOnEverySettingThatTheManualLists) {
  const std::string manual = read_file(AIRPANE_DOCKER "/../docs/docker.md");
  const std::string compose = read_file(AIRPANE_DOCKER "/docker-compose.yml");
  const std::regex row("\n\\| `([A-Z_]+)` \\|");
  int count = 0;
  for (std::sregex_iterator match(manual.begin(), manual.end(), row), end; match != end; ++match, ++count) {
    const std::string name = (*match)[1];
    EXPECT_THAT(compose, testing::AnyOf(HasSubstr("- " + name + "\n"), HasSubstr("${" + name + ":")));
  }
  EXPECT_GT(count, 10);
}

}  // namespace
}  // namespace airpane::test
