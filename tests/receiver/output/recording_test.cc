#include "receiver/output/recording.h"

#include <gmock/gmock.h>

#include "common/base/process.h"
#include "tests/receiver/output/running_outputs.h"
#include "tests/receiver/output/test_pictures.h"
#include "tests/support/eventually.h"

namespace airpane::receiver {
namespace {

// FFmpeg is the stock player that judges each recording.
class Movie : public testing::Test {
 protected:
  std::string run(const std::string& program, std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {program, "-v", "fatal"});
    Process(arguments, {.output = folder.path("printed")}).wait(60s);
    return test::read_file(folder.path("printed"));
  }

  template <typename Sample>
  std::vector<Sample> decode(std::vector<std::string> format) const {
    format.insert(format.begin(), {"-i", path});
    format.emplace_back("-");
    const std::string raw = run("ffmpeg", format);
    std::vector<Sample> samples(raw.size() / sizeof(Sample));
    std::copy_n(raw.data(), samples.size() * sizeof(Sample), reinterpret_cast<char*>(samples.data()));
    return samples;
  }
  std::vector<Pixel> pixels() const {
    return decode<Pixel>({"-fps_mode", "passthrough", "-sws_flags", "accurate_rnd+full_chroma_int",
                          "-pix_fmt", "bgr0", "-f", "rawvideo"});
  }
  std::string frame_times_ms() const {
    return run("ffprobe",
               {"-select_streams", "v", "-show_entries", "packet=pts", "-of", "default=nw=1:nk=1", path});
  }

  void add(Recording& recording, Pixel colour, Duration at) {
    source.paint(Rect::of(source.pixels().size), colour);
    const DecodedPicture picture = source.next();
    recording.add_picture(picture.pixels, picture.changed, start + at);
  }

  const test::ScratchFolder folder;
  const std::string path = folder.path("talk 10:30.mkv");
  const Instant start = Clock::now();
  TestPictures source{{64, 48}};
};

TEST_F(Movie, HasTheRightColoursThroughAChangeOfSize) {
  const std::vector<Pixel> colours{0xff0000, 0x00ff00, 0x0000ff, 0x000000, 0xffffff, 0x208060};
  source.resize({63, 47});
  Recording recording(path);
  for (size_t i = 0; i < colours.size(); ++i) {
    if (i == 4) source.resize({50, 100});
    add(recording, colours[i], i * 100ms);
  }
  recording.close();
  const std::vector<Pixel> decoded = pixels();
  const size_t area = Size{64, 48}.area();
  ASSERT_EQ(decoded.size(), colours.size() * area);
  for (size_t i = 0; i < colours.size(); ++i) {
    const Pixel* middle_row = &decoded[i * area + 24 * 64];
    EXPECT_TRUE(near(middle_row[32], colours[i], 4)) << std::hex << middle_row[32] << " for " << colours[i];
    EXPECT_TRUE(near(middle_row[4], i < 4 ? colours[i] : 0, 4)) << "picture " << i;
  }
}

TEST_F(Movie, FramesKeepTheirCaptureTimes) {
  Recording recording(path);
  for (const Duration at : {0ms, 17ms, 17ms, 1234ms}) add(recording, 0, at);
  recording.hold_picture(500ms);
  add(recording, 0, 2s);
  recording.cut();
  add(recording, 0, 30s);
  add(recording, 0, 30s + 40ms);
  add(recording, 0, 1000h);
  recording.close();
  EXPECT_EQ(frame_times_ms(), "0\n17\n18\n1234\n1734\n2000\n2001\n2041\n2042\n");
}

TEST_F(Movie, ABeepStaysWithItsFlashAcrossGapsAndJitter) {
  constexpr size_t kPacketBytes = 80;
  const std::string beep = run("ffmpeg", {"-f",
                                          "lavfi",
                                          "-i",
                                          "sine=1000:r=48000:d=0.2",
                                          "-map",
                                          "0:a",
                                          "-ac",
                                          "2",
                                          "-c:a",
                                          "libopus",
                                          "-application",
                                          "lowdelay",
                                          "-vbr",
                                          "off",
                                          "-b:a",
                                          "64k",
                                          "-frame_duration",
                                          "10",
                                          "-f",
                                          "data",
                                          "-"});
  ASSERT_GE(beep.size(), 20 * kPacketBytes);
  Recording recording(path);
  add(recording, 0, 0s);
  add(recording, 0xffffff, 1500ms);
  for (size_t i = 0; i < 20; ++i) {
    const ByteView packet(reinterpret_cast<const uint8_t*>(beep.data()) + i * kPacketBytes, kPacketBytes);
    recording.add_audio(packet, start + 1500ms + i * 10ms + (i % 2 == 0 ? 3ms : -3ms));
    recording.add_audio(packet, start);
    recording.add_audio({}, start + 2s);
  }
  add(recording, 0, 3s);
  recording.close();

  const std::vector<int16_t> audio = decode<int16_t>({"-ac", "1", "-f", "s16le"});
  const auto loud = [](int16_t sample) { return std::abs(sample) > 1000; };
  constexpr int kPerMs = 48;
  const auto in_ms = [](auto samples) { return static_cast<double>(samples) / kPerMs; };
  EXPECT_NEAR(in_ms(std::find_if(audio.begin(), audio.end(), loud) - audio.begin()), 1500, 10);
  EXPECT_NEAR(in_ms(audio.rend() - std::find_if(audio.rbegin(), audio.rend(), loud)), 1700, 10);
  ASSERT_NEAR(in_ms(audio.size()), 3040, 10);
  EXPECT_EQ(std::count(audio.begin(), audio.begin() + 1400 * kPerMs, 0), 1400 * kPerMs);
}

// A kill leaves exactly what the file holds at that moment.
TEST_F(Movie, IsPlayableUpToTheLastPictureWhileStillOpen) {
  RunningOutputs outputs({.headless = true, .recording = path});
  for (const Pixel colour : {0xff0000U, 0x0000ffU}) {
    ASSERT_TRUE(test::eventually([&] { return outputs->has_room(); }));
    source.paint({0, 0, 64, 48}, colour);
    outputs->push(source.next());
  }
  EXPECT_TRUE(test::eventually([&] {
    std::this_thread::sleep_for(250ms);
    const std::vector<Pixel> decoded = pixels();
    return !decoded.empty() && near(decoded.front(), 0xff0000, 4) && near(decoded.back(), 0x0000ff, 4);
  }));
  EXPECT_EQ(outputs->summary().left_out, 0);
}

TEST_F(Movie, LeavesOutTheWaitBetweenSenders) {
  RunningOutputs outputs({.headless = true, .recording = path});
  const auto push_and_wait = [&](Duration at) {
    outputs->push(source.next(start + at));
    ASSERT_TRUE(test::eventually([&] { return outputs->has_room(); }));
  };
  push_and_wait(0s);
  outputs->show_waiting({});
  push_and_wait(55s);
  outputs.finish();
  EXPECT_LT(std::stod(run("ffprobe", {"-show_entries", "format=duration", "-of", "default=nw=1:nk=1", path})),
            50);
}

TEST_F(Movie, AFullDiskOrAPipeIsRefusedByName) {
  EXPECT_THROW(Outputs({.headless = true, .recording = "-"}), UsageError);
  RunningOutputs outputs({.headless = true, .recording = "/dev/full"});
  outputs->push(source.next());
  EXPECT_THAT([&] { outputs.join(); },
              testing::ThrowsMessage<Failure>(testing::HasSubstr("'/dev/full': No space")));
}

TEST(Opus, ThePacketsFirstBytesGiveItsLength) {
  EXPECT_EQ(opus_length(Bytes{3 << 3}), 60ms);
  EXPECT_EQ(opus_length(Bytes{14 << 3 | 1}), 20ms);
  EXPECT_EQ(opus_length(Bytes{28 << 3 | 4}), 2500us);
  EXPECT_EQ(opus_length(Bytes{31 << 3 | 3, 0x80 | 6}), 120ms);
  for (const Bytes& bad : {Bytes{}, Bytes{3}, Bytes{3, 0}, Bytes{31 << 3 | 3, 7}})
    EXPECT_FALSE(opus_length(bad));
}

}  // namespace
}  // namespace airpane::receiver
