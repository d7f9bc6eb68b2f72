#include <gmock/gmock.h>

#include "tests/receiver/output/running_outputs.h"
#include "tests/receiver/output/test_pictures.h"
#include "tests/support/eventually.h"
#include "tests/support/slow_pipe.h"

namespace airpane::receiver {
namespace {

using test::eventually;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Stats, HasEveryKey) {
  const Instant origin = Clock::now();
  const Instant at = origin + 1500ms;
  const PictureTimes times{at, at + 1ms, at + 3ms, at + 6ms, at + 10ms, at + 15ms, at + 21ms, 250us};
  const PictureInfo info{
      .frame = 9, .size = {17, 5}, .refinement = true, .bytes = 800, .lost_packets = 2, .times = times};
  EXPECT_EQ(nlohmann::json::parse(stats_line({info, at + 28ms, true}, origin).text()), R"({
      "frame": 9, "width": 17, "height": 5, "latency_ms": 28, "refinement": true, "bytes": 800,
      "lost_packets": 2, "film": false,
      "time_s": 1.5, "clock_error_ms": 0.25, "superseded": true, "capture_ms": 1,
      "encode_ms": 2, "encoder_buffer_ms": 3, "channel_ms": 4, "decoder_buffer_ms": 5, "decode_ms": 6,
      "present_ms": 7})"_json);
}

TEST(Stats, ThePrintedStagesAddUpToTheLatency) {
  Random random(1);
  Instant at = Clock::now();
  const auto later = [&] { return at += Duration(random.between(0, 3'000'000)); };
  for (int round = 0; round < 100; ++round) {
    const PictureInfo info{.times = {later(), later(), later(), later(), later(), later(), later()}};
    const nlohmann::json line = nlohmann::json::parse(stats_line({info, later()}, at).text());
    double sum = 0;
    for (const std::string stage :
         {"capture", "encode", "encoder_buffer", "channel", "decoder_buffer", "decode", "present"}) {
      sum += line.at(stage + "_ms").get<double>();
    }
    ASSERT_NEAR(sum, line.at("latency_ms").get<double>(), 1e-9);
  }
}

TEST(LatencyHistogram, IsRightToOnePercent) {
  LatencyHistogram histogram;
  EXPECT_EQ(histogram.percentile(0.5), 0s);
  for (int i = 1; i <= 998; ++i) histogram.add(i * 100us);
  histogram.add(-1ms);
  histogram.add(1000h);
  EXPECT_NEAR(to_ms(histogram.percentile(0.5)), 49.9, 0.5);
  EXPECT_NEAR(to_ms(histogram.percentile(0.99)), 98.9, 1);
  EXPECT_GT(histogram.percentile(1), 1h);
}

TEST(Headless, EachFileGetsEveryPictureInOrder) {
  const test::ScratchFolder folder;
  RunningOutputs outputs(
      {.headless = true, .files = {folder.path("raw"), folder.path("dump"), folder.path("stats")}});
  EXPECT_TRUE(outputs->needs_stream());
  TestPictures source({17, 9});
  std::string pixels;
  for (int i = 0; i < 4; ++i) {
    if (i == 2) source.resize({5, 3});
    source.scribble({1, 1, 2, 2});
    DecodedPicture picture = source.next(Clock::now() - (i == 3 ? 1h : 10s));
    picture.info.refinement = i == 3;
    outputs->push(picture);
    pixels += raw_pixels(source.pixels());
  }
  outputs.finish();
  outputs->push(source.next());

  EXPECT_TRUE(test::read_file(folder.path("raw")) == pixels);
  EXPECT_EQ(test::read_file(folder.path("dump")), std::string("\0\1\2\3", 4));
  const auto lines = parse_lines(test::read_file(folder.path("stats")));
  ASSERT_EQ(lines.size(), 4);
  EXPECT_EQ(lines[0]["time_s"], 0);
  EXPECT_EQ(lines[2]["frame"], 2);
  EXPECT_EQ(lines[2]["width"], 5);
  const OutputSummary summary = outputs->summary();
  EXPECT_EQ(summary.frames, 3);
  EXPECT_EQ(summary.refinements, 1);
  EXPECT_GT(summary.latency_p50, 9s);
  EXPECT_LT(summary.latency_p99, 10min);
}

TEST(Headless, ASlowFilePausesDecodingAndLosesNothing) {
  const test::SlowPipe pipe;
  std::atomic<bool> offered = false;
  RunningOutputs outputs({.headless = true,
                          .files = {.stream = pipe.path(), .queue_limit = DataSize::bytes(2)},
                          .on_room = [&] { offered = true; }});
  TestPictures source({4, 4});
  for (int i = 0; i < 3; ++i) outputs->push(source.next());
  EXPECT_FALSE(outputs->has_room());
  auto reader = std::async(std::launch::async, [&] { return pipe.read_all(); });
  EXPECT_TRUE(eventually([&] { return offered && outputs->has_room(); }));
  outputs.finish();
  EXPECT_EQ(reader.get(), std::string("\0\1\2", 3));
}

TEST(Headless, AFullDiskEndsTheRunEvenOnAStillScreen) {
  const test::ScratchFolder folder;
  {
    RunningOutputs outputs(
        {.headless = true, .files = {.pixels = "/dev/full", .stats = folder.path("stats")}});
    outputs->push(TestPictures({4, 4}).next());
    EXPECT_THAT([&] { outputs.join(); }, ThrowsMessage<Failure>(HasSubstr("'/dev/full': No space")));
  }
  EXPECT_EQ(parse_lines(test::read_file(folder.path("stats"))).size(), 1);
}

TEST(Headless, TwoOutputsCannotShareAFile) {
  const test::ScratchFolder folder;
  const std::string path = folder.write("both", "kept");
  EXPECT_THROW(Outputs({.headless = true, .files = {path, folder.path("./both")}}), UsageError);
  EXPECT_THROW(Outputs({.headless = true, .files = {.pixels = "-", .stats = "-"}}), UsageError);
  EXPECT_EQ(test::read_file(path), "kept");
}

TEST(PictureFiles, AfterGivingWayFramesGoOnAndTheDumpEnds) {
  const test::SlowPipe raw;
  const test::SlowPipe dump;
  PictureFiles files({.pixels = raw.path(), .stream = dump.path(), .queue_limit = DataSize::bytes(1)}, {});
  TestPictures source({4, 4});
  std::string kept = raw_pixels(source.pixels());
  files.write_picture(source.next(), WhenFull::kGiveWay);
  source.scribble({0, 0, 4, 4});
  files.write_picture(source.next(), WhenFull::kGiveWay);

  auto raw_reader = std::async(std::launch::async, [&] { return raw.read_all(); });
  auto dump_reader = std::async(std::launch::async, [&] { return dump.read_all(); });
  EXPECT_TRUE(eventually([&] { return files.has_room(); }));
  source.scribble({0, 0, 4, 4});
  kept += raw_pixels(source.pixels());
  files.write_picture(source.next(), WhenFull::kGiveWay);
  files.close();
  EXPECT_TRUE(raw_reader.get() == kept);
  EXPECT_EQ(dump_reader.get(), std::string(1, '\0'));
  EXPECT_EQ(files.left_out(), 3);
}

}  // namespace
}  // namespace airpane::receiver
