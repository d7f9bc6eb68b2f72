#include "tools/lab/report/command.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "common/base/errors.h"
#include "tests/support/scratch_folder.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

class ReportCommandTest : public testing::Test {
 protected:
  static std::string sender_lines() {
    std::string text;
    for (int frame = 0; frame < 4; ++frame) {
      text += fmt::format(
          R"({{"frame":{},"time_s":0.{},"dropped":false,"bytes":900,"qp_max":9,"link_mbit":20,"restoring":{}}})"
          "\n",
          frame, frame, frame == 2);
    }
    return text;
  }
  static std::string receiver_line(int frame, double latency_ms) {
    return fmt::format(R"({{"frame":{},"time_s":0.{},"latency_ms":{},"psnr_db":41}})"
                       "\r\n",
                       frame, frame, latency_ms);
  }

  int report(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"lab", "report", "--out", folder_.path("out")});
    std::vector<const char*> pointers;
    pointers.reserve(arguments.size());
    for (const std::string& argument : arguments) pointers.push_back(argument.c_str());
    return run_program("lab", "", static_cast<int>(pointers.size()), pointers.data(), add_report_command);
  }
  bool wrote(std::string_view name, std::string_view part) const {
    return test::read_file(folder_.path(name)).find(part) != std::string::npos;
  }
  std::string error_for(std::string_view content) const {
    try {
      read_runs({folder_.write("bad.jsonl", content)});
      return "";
    } catch (const Failure& failure) {
      return failure.what();
    }
  }

  test::ScratchFolder folder_;
  std::string sent_ = folder_.write("send.jsonl", sender_lines());
  std::string received_ = folder_.write(
      "recv.jsonl", "\xef\xbb\xbf" + receiver_line(0, 7) + receiver_line(1, 7) + receiver_line(3, 7));
};

TEST_F(ReportCommandTest, TwoFilesInEitherOrderAreOneRunLikeTheirFolder) {
  for (const auto& inputs : {std::vector{sent_, received_}, {received_, sent_}, {folder_.path()}}) {
    ASSERT_EQ(report(inputs), 0);
    EXPECT_TRUE(wrote("out/summary.json", R"("latency_p99_ms": 107.0)"));
    EXPECT_TRUE(wrote("out/summary.json", R"("link_mbit": 20.0)"));
    EXPECT_FALSE(wrote("out/summary.json", "groups"));
    for (const char* part : {"Latency (ms)", "Rate (Mbit/s)", "RGB PSNR (dB)", "latency restoration"}) {
      EXPECT_TRUE(wrote("out/report.html", part)) << part;
    }
    EXPECT_FALSE(wrote("out/report.html", "nan"));
  }
}

TEST_F(ReportCommandTest, LabelsAndTitlesStayText) {
  const std::string markup = "\"><script>alert('x')</script>&\xff";
  ASSERT_EQ(report({received_, folder_.write("<i>.jsonl", receiver_line(0, 1)), "--title", markup}), 0);
  EXPECT_TRUE(wrote("out/report.html", "&#60;i&#62;.jsonl"));
  EXPECT_FALSE(wrote("out/report.html", "<i>") || wrote("out/report.html", "<script"));
  ASSERT_EQ(report({sent_, received_, "--label", markup, "--figure", folder_.path("f.svg")}), 0);
  EXPECT_TRUE(wrote("f.svg", "&#60;script&#62;"));
  EXPECT_FALSE(wrote("f.svg", "<script") || wrote("out/report.html", "<script") ||
               wrote("out/summary.json", "\xff"));
}

TEST_F(ReportCommandTest, LimitsSetTheExitStatus) {
  EXPECT_EQ(report({received_, "--max-p99", "108", "--max-late", "25", "--budget", "7", "--min-psnr", "41"}),
            0);
  EXPECT_EQ(report({received_, "--max-p99", "106"}), 1);
  EXPECT_EQ(report({received_, "--min-psnr", "42"}), 1);
  EXPECT_EQ(report({sent_, "--max-p99", "1000"}), 1);
}

TEST_F(ReportCommandTest, ALimitOnLateFramesNeedsABudget) {
  const std::string slow = folder_.write("slow.jsonl", receiver_line(0, 900) + receiver_line(1, 900));
  EXPECT_EQ(report({slow, "--max-late", "1"}), 1);
  EXPECT_EQ(report({slow, "--max-late", "1", "--budget", "899"}), 1);
  EXPECT_EQ(report({slow, "--max-late", "1", "--budget", "900"}), 0);
}

TEST_F(ReportCommandTest, OnlyFilesOfOneStreamAreJoined) {
  const auto write = [&](const std::string& name, int bytes, std::string_view rest) {
    std::string text;
    for (int frame = 0; frame < 3; ++frame)
      text += fmt::format(R"({{"frame":{0},"time_s":0.{0},"bytes":{1},{2}}})"
                          "\n",
                          frame, bytes + frame, rest);
    return folder_.write(name, text);
  };
  const std::string send_a = write("send-a", 300, R"("dropped":false)");
  const std::string send_b = write("send-b", 900, R"("dropped":false)");
  const std::string recv_a = write("recv-a", 300, R"("latency_ms":2)");
  const std::string recv_b = write("recv-b", 900, R"("latency_ms":40)");
  std::vector paths{recv_a, recv_b, send_a, send_b};
  do {
    const std::vector<lab::Run> runs = read_runs(paths);
    ASSERT_EQ(runs.size(), 2U);
    for (const lab::Run& run : runs) EXPECT_EQ(run.sent.at(0).bytes, run.received.at(0).bytes);
  } while (std::ranges::next_permutation(paths).found);
  EXPECT_EQ(read_runs({send_b, recv_a}).size(), 2U);
  write("recv.jsonl", 300, R"("latency_ms":2)");
  EXPECT_THROW(read_run_folder(folder_.path()), Failure);
}

TEST_F(ReportCommandTest, DeeplyNestedJsonIsRefused) {
  constexpr size_t kDepth = 200'000;
  const std::string deep = R"({"a":)" + std::string(kDepth, '[') + std::string(kDepth, ']') +
                           R"(,"b":1,"c":2})"
                           "\n";
  EXPECT_NE(error_for(deep).find("line 1: expected a flat JSON object"), std::string::npos);
  folder_.write("run.json", deep);
  EXPECT_THROW(read_run_folder(folder_.path()), Failure);
}

TEST_F(ReportCommandTest, AFilePastTheSizeLimitIsRefused) {
  std::filesystem::resize_file(received_, (512 << 20) + 1);  // a hole, which takes no disk
  EXPECT_THAT([&] { read_runs({received_}); },
              testing::ThrowsMessage<Failure>(testing::HasSubstr("larger than 512 MiB; report on a part")));
}

TEST_F(ReportCommandTest, LinesAboutSeveralReceiversAreNotMixed) {
  const auto line = [](std::string_view receiver) {
    return fmt::format(R"({{"frame":0,"time_s":0,"dropped":false,"bytes":9,"receiver":"{}"}})"
                       "\n",
                       receiver);
  };
  EXPECT_THAT(error_for(line("hall") + line("annex")), testing::HasSubstr("several receivers"));
  EXPECT_THAT(error_for(line("hall") + line("hall")), testing::Not(testing::HasSubstr("several receivers")));
}

TEST_F(ReportCommandTest, NeverWritesOverItsInput) {
  EXPECT_EQ(report({received_, "--out", sent_}), 1);
  EXPECT_EQ(report({received_, "--figure", sent_}), 2);
  EXPECT_EQ(test::read_file(sent_), sender_lines());
}

TEST_F(ReportCommandTest, ABadLineIsNamedButACutLastLineIsLeftOut) {
  const std::string good = receiver_line(0, 1);
  for (const char* bad :
       {"hello\n", "[1]\n", "{\"frame\":1}\n", "{\"frame\":1,\"time_s\":\"x\"}\n", "{\"frame\":1e300}\n"}) {
    EXPECT_NE(error_for(good + bad).find("bad.jsonl: line 2: "), std::string::npos) << bad;
  }
  EXPECT_EQ(error_for(good + R"({"frame":1,"ti)"), "");
}

TEST_F(ReportCommandTest, OfSeveralSendersTheLastIsUsed) {
  const std::string lines =
      receiver_line(0, 1) + receiver_line(5, 1) + receiver_line(0, 2) + receiver_line(1, 2);
  const auto runs = read_runs({folder_.write("long.jsonl", lines)});
  ASSERT_EQ(runs.at(0).received.size(), 2U);
  EXPECT_EQ(runs[0].received[0].latency_ms, 2);
}

}  // namespace
}  // namespace airpane::lab
