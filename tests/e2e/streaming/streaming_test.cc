// The real programs, on real sockets.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>

#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/e2e/programs/programs.h"
#include "tests/support/eventually.h"
#include "tests/support/ffmpeg_decoder.h"
#include "tests/support/virtual_display.h"

namespace airpane::test {
namespace {

using testing::HasSubstr;

std::string text_of(Size size) { return std::to_string(size.width) + "x" + std::to_string(size.height); }

class Streaming : public testing::Test {
 protected:
  std::vector<Image> write_source(Size size, int count) {
    std::vector<Image> frames;
    frames.reserve(count);
    for (int i = 0; i < count; ++i) frames.push_back(make_picture(Content::kPatchwork, size, i));
    write_raw_frames(source_, frames);
    return frames;
  }

  // Streams to the end, into `output_`, `dump_` and the two statistics files.
  void stream(const Words& link_flags, Words sender_flags, const ProcessOptions& options = {}) {
    const auto receiver =
        start_receiver({"--headless", "--once", "--output", output_, "--dump", dump_, "--stats", shown_});
    const auto link = start_link(receiver->address(), link_flags);
    sender_flags.insert(sender_flags.end(), {link->address(), "--stats", sent_});
    Program sender("airpane-send", sender_flags, options);
    ASSERT_EQ(sender.wait(), 0) << sender.log();
    ASSERT_EQ(receiver->wait(), 0) << receiver->log();
  }

  void expect_output(const std::vector<Image>& expected) {
    const std::vector<Image> shown = read_raw_frames(output_, expected.at(0).size());
    ASSERT_EQ(shown.size(), expected.size());
    for (size_t i = 0; i < shown.size(); ++i)
      EXPECT_TRUE(same_colours(shown[i].view(), expected[i].view())) << i;
  }

  ScratchFolder folder_;
  const std::string source_ = folder_.path("source $(x).bgr0");
  const std::string output_ = folder_.path("output.bgr0");
  const std::string dump_ = folder_.path("dump.h264");
  const std::string sent_ = folder_.path("send.jsonl");
  const std::string shown_ = folder_.path("recv.jsonl");
};

TEST_F(Streaming, EveryFrameIsExactThroughLoss) {
  for (const Size size : {Size{1366, 767}, Size{17, 9}, Size{1, 1}}) {
    std::vector<Image> frames = write_source(size, 2);
    frames.push_back(frames.back());
    write_raw_frames(source_, frames);
    stream({"--loss", "3", "--delay", "2"},
           {"--source", "-", "--size", text_of(size), "--qp", "0", "--fps", "0"}, {.input = source_});
    expect_output(frames);
    const std::vector<StatsLine> lines = read_stats(shown_);
    ASSERT_EQ(lines.size(), frames.size());
    EXPECT_EQ(lines.back().at("frame"), 2);
    EXPECT_EQ(lines.back().at("width"), size.width);
  }
}

TEST_F(Streaming, ARealScreenshotIsExactThroughLoss) {
  const std::string screencast = sample_media("movie2/movie-hello.mp4");
  if (screencast.empty()) GTEST_SKIP() << kNoSampleMedia;
  const std::string file = folder_.path("screenshot.png");
  ASSERT_EQ(
      Process({"ffmpeg", "-v", "error", "-ss", "8", "-i", screencast, "-frames:v", "1", file}).wait(60s), 0);
  ASSERT_EQ(
      Process({"ffmpeg", "-v", "error", "-i", file, "-pix_fmt", "bgr0", "-f", "rawvideo", source_}).wait(60s),
      0);
  stream({"--loss", "3", "--delay", "2"}, {"--source", file, "--qp", "0", "--fps", "0"});
  expect_output(read_raw_frames(source_, {1280, 720}));
}

TEST_F(Streaming, AFalteringLinkEndsExactAndFfmpegAgreesWithTheDump) {
  constexpr Size kSize{200, 120};
  const std::vector<Image> frames = write_source(kSize, 40);
  for (const char* controller : {"default", "paper"}) {
    stream({"--rate", "8", "--loss", "2", "--outage", "0.35:0.2"},
           {"--source", source_, "--size", text_of(kSize), "--rate-control", controller});
    const std::vector<Image> shown = read_raw_frames(output_, kSize);
    const std::vector<FfmpegPicture> judged = decode_file_with_ffmpeg(dump_, kSize);
    ASSERT_EQ(judged.size(), shown.size());
    for (size_t i = 0; i < shown.size(); ++i)
      ASSERT_TRUE(same_colours(judged[i].image.view(), shown[i].view())) << i;
    EXPECT_TRUE(same_colours(shown.back().view(), frames.back().view())) << controller;

    int next_frame = 0;
    for (const StatsLine& line : read_stats(sent_)) {
      if (line.at("refinement") != 0) continue;
      EXPECT_EQ(line.at("frame"), next_frame++);
    }
    EXPECT_EQ(next_frame, 40);
  }
}

TEST(Mirroring, TheWindowShowsTheScreenExactlyAndSurvivesARestart) {
  constexpr Size kSize{320, 200};
  VirtualDisplay source(kSize, 24, {"-nocursor"});
  VirtualDisplay sink(kSize, 24, {"-nocursor"});
  // The stream shows the pointer and a screenshot does not, so it is parked below the compared rows.
  source.move_pointer(kSize.width - 1, kSize.height - 1);
  constexpr Rect kCompared{0, 0, kSize.width, kSize.height - 16};
  const auto mirrored = [&] {
    return same_colours(sink.screenshot().view().crop(kCompared), source.screenshot().view().crop(kCompared));
  };
  source.draw(make_picture(Content::kPatchwork, kSize, 1).view());

  auto receiver = start_receiver({"--fullscreen"}, {.environment = sink.environment()});
  const std::string address = receiver->address();
  const auto link = start_link(address, {"--rate", "10", "--loss", "2"});
  Program sender("airpane-send", {link->address()}, {.environment = source.environment()});
  EXPECT_TRUE(eventually(mirrored)) << sender.log() << receiver->log();
  source.draw(make_picture(Content::kText, {50, 30}, 2).view(), 101, 77);
  EXPECT_TRUE(eventually(mirrored));

  receiver->process().signal(SIGKILL);
  receiver->wait();
  EXPECT_TRUE(eventually([&] { return !mirrored(); }));
  receiver =
      start_receiver({"--fullscreen", "--once", "--listen", address}, {.environment = sink.environment()});
  EXPECT_TRUE(eventually(mirrored)) << sender.log() << receiver->log();

  sender.process().signal(SIGINT);
  EXPECT_EQ(sender.wait(), 0);
  EXPECT_EQ(receiver->wait(), 0) << receiver->log();
}

void expect_streams_to(const std::string& listen, const std::string& host) {
  const auto receiver = start_receiver({"--headless", "--once", "--listen", listen});
  const std::string address = receiver->address();
  Program sender("airpane-send", {host + address.substr(address.rfind(':')), "--source", "pattern:bars",
                                  "--size", "64x48", "--frames", "3"});
  EXPECT_EQ(sender.wait(), 0) << sender.log();
  EXPECT_EQ(receiver->wait(), 0) << receiver->log();
  EXPECT_THAT(receiver->log(), HasSubstr("presented"));
}

TEST(Addresses, AHostNameWorks) { expect_streams_to("127.0.0.1:0", "localhost"); }

TEST(Addresses, Ipv6Works) {
  if (!std::filesystem::exists("/proc/net/if_inet6") ||
      read_file("/proc/net/if_inet6").find(" lo") == std::string::npos) {
    GTEST_SKIP() << "loopback has no IPv6 address";
  }
  expect_streams_to("[::1]:0", "[::1]");
}

TEST(Usage, MistakesNameTheirCause) {
  const auto expect = [](const std::string& program, const Words& flags, int status,
                         const std::string& cause) {
    Program run(program, flags);
    EXPECT_EQ(run.wait(), status) << cause;
    EXPECT_THAT(run.log(), HasSubstr(cause));
  };
  expect("airpane-send", {"127.0.0.1:9", "--qp", "58"}, 2, "--qp");
  expect("airpane-send", {"127.0.0.1:9", "--rate-control", "best"}, 2, "default, paper");
  expect("airpane-send", {"127.0.0.1:9", "--source", "/no/such/film.mp4"}, 1, "/no/such/film.mp4");
  expect("airpane-recv", {"--headless", "--listen", "127.0.0.1:99999"}, 2, "99999");

  auto receiver = start_receiver({"--headless"});
  const std::string address = receiver->address();
  expect("airpane-recv", {"--headless", "--listen", address}, 1, "in use");
  receiver->process().signal(SIGSTOP);
  expect("airpane-send", {address, "--source", "pattern:bars", "--wait", "0.2"}, 1, "no receiver answers");
  receiver->process().signal(SIGCONT);
}

}  // namespace
}  // namespace airpane::test
