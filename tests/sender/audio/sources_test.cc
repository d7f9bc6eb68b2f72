#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "common/base/process.h"
#include "common/base/random.h"
#include "sender/audio/sources/audio_track.h"
#include "sender/audio/sources/block_coder.h"
#include "tests/support/scratch_folder.h"

namespace airpane::sender {
namespace {

class Coding : public testing::Test {
 protected:
  void add(int blocks, float level, Duration jitter = {}) {
    const std::vector<audio::Sample> half(audio::kBlockSamples / 2, {level, level});
    for (int i = 0; i < 2 * blocks; ++i, time_ += audio::kBlockLength / 2) {
      coder_.add(half, time_ + scaled(jitter, random_.uniform()));
    }
  }

  std::vector<audio::Packet> packets_;
  BlockCoder coder_{[this](audio::Packet packet) { packets_.push_back(std::move(packet)); }};
  Instant time_{1h};
  Random random_{3};
};

TEST_F(Coding, SilenceSendsNothingButIsCounted) {
  add(50, 1.0F / 32768);
  EXPECT_TRUE(packets_.empty());
  const Instant began = time_;
  add(1, 0.1F);
  add(100, 0);
  ASSERT_EQ(packets_.size(), 11);
  EXPECT_EQ(packets_[0].sequence, 50);
  EXPECT_NEAR(to_ms(packets_[0].captured - began), -2.5, 0.01);
}

TEST_F(Coding, ASoundOrANewPlayerEndsASilence) {
  add(50, 1.0F / 32768);
  EXPECT_EQ(coder_.silence(), 500ms);
  add(1, 0.1F);
  add(3, 0);
  EXPECT_EQ(coder_.silence(), 30ms);
  coder_.expect_sound();
  add(20, 0);
  EXPECT_EQ(coder_.silence(), 200ms);
  EXPECT_EQ(packets_.size(), 11) << "expecting a sound sends none";
}

TEST_F(Coding, JitterIsSmoothedButABreakIsKept) {
  add(30, 0.1F, 8ms);
  for (size_t i = 1; i < packets_.size(); ++i) {
    EXPECT_NEAR(to_ms(packets_[i].captured - packets_[i - 1].captured), 10, 0.2);
  }
  time_ += 1s;
  add(1, 0.1F);
  EXPECT_NEAR(to_ms(time_ - packets_.back().captured), 12.5, 0.01);
  EXPECT_NEAR(static_cast<double>(packets_.back().sequence), 130, 1);
}

struct FileCase {
  std::string name;
  std::string audio_offset;
  std::string rate;
  std::string channels;
  double beep_ms;
};

// The beep comes 200 ms into the audio, which may start before or after the picture.
TEST(AudioTrack, KeepsItsPlaceBesideThePicture) {
  if (!find_program("ffmpeg")) GTEST_SKIP() << "ffmpeg is not installed";
  const test::ScratchFolder folder;
  for (const FileCase& file :
       {FileCase{"mono $(x).mp4", "0", "44100", "1", 200}, FileCase{"late.mkv", "0.1", "48000", "6", 300},
        FileCase{"early.ts", "-0.1", "32000", "2", 100}}) {
    Process ffmpeg({"ffmpeg",
                    "-v",
                    "error",
                    "-f",
                    "lavfi",
                    "-i",
                    "color=s=32x32:d=0.4",
                    "-itsoffset",
                    file.audio_offset,
                    "-f",
                    "lavfi",
                    "-i",
                    "aevalsrc='gte(t,0.2)*sin(6000*t)/2':d=0.4",
                    "-ar",
                    file.rate,
                    "-ac",
                    file.channels,
                    "-c:v",
                    "mpeg2video",
                    "-c:a",
                    "aac",
                    folder.path(file.name)});
    ASSERT_EQ(ffmpeg.wait(60s), 0);
    AudioTrack track(folder.path(file.name));
    ASSERT_TRUE(track.exists());
    std::vector<audio::Sample> all;
    while (const std::optional<audio::Block> block = track.next())
      all.insert(all.end(), block->begin(), block->end());
    const auto beep = std::ranges::find_if(all, [](audio::Sample sample) { return sample.right > 0.08F; });
    EXPECT_NEAR(static_cast<double>(beep - all.begin()) / 48, file.beep_ms, 3) << file.name;
    EXPECT_NEAR(static_cast<double>(all.end() - beep) / 48, 200, 45) << file.name;
  }
}

}  // namespace
}  // namespace airpane::sender
