#include "tools/lab/encode/command.h"

#include <gtest/gtest.h>

#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/support/ffmpeg_decoder.h"
#include "tests/support/scratch_folder.h"

namespace airpane::lab {
namespace {

class EncodeCommandTest : public testing::Test {
 protected:
  static constexpr Size kSize{75, 50};

  EncodeCommandTest() {
    std::string raw;
    for (const uint64_t seed : {1u, 2u, 2u, 3u}) {
      const Image& frame = frames_.emplace_back(test::make_picture(test::Content::kPatchwork, kSize, seed));
      raw.append(reinterpret_cast<const char*>(frame.view().pixels), kSize.area() * sizeof(Pixel));
    }
    folder_.write("in", raw);
  }

  int encode(const std::string& input, const std::string& output, std::vector<const char*> flags = {}) const {
    const std::string from = folder_.path(input), to = folder_.path(output);
    flags.insert(flags.begin(), {"lab", "encode", from.c_str(), to.c_str(), "--size", "75x50"});
    return run_program("lab", "", static_cast<int>(flags.size()), flags.data(), add_encode_command);
  }
  std::string content(const std::string& name) const { return test::read_file(folder_.path(name)); }

  test::ScratchFolder folder_;
  std::vector<Image> frames_;
};

TEST_F(EncodeCommandTest, LosslessFramesComeBackFromFfmpeg) {
  ASSERT_EQ(encode("in", "out", {"--qp", "0", "--frames", "3"}), 0);
  const auto pictures = test::decode_file_with_ffmpeg(folder_.path("out"), kSize);
  ASSERT_EQ(pictures.size(), 3u);
  for (size_t frame = 0; frame < pictures.size(); ++frame) {
    EXPECT_TRUE(same_colours(pictures[frame].image.view(), frames_[frame].view())) << frame;
  }
}

TEST_F(EncodeCommandTest, ThreadsDoNotChangeTheStream) {
  ASSERT_EQ(encode("in", "one", {"--threads", "1"}), 0);
  ASSERT_EQ(encode("in", "three", {"--threads", "3"}), 0);
  EXPECT_GT(content("one").size(), 1000u);
  EXPECT_EQ(content("one"), content("three"));
}

TEST_F(EncodeCommandTest, AMistakeCostsNoFile) {
  const std::string input = content("in");
  EXPECT_EQ(encode("in", "./in"), 2);
  EXPECT_EQ(encode("missing", "in"), 1);
  EXPECT_EQ(encode("other", "in", {"--qp", "58"}), 2);
  EXPECT_EQ(content("in"), input);
}

TEST_F(EncodeCommandTest, AnOutputThatCannotBeWrittenIsAFailure) {
  EXPECT_EQ(encode("in", "no/such/folder"), 1);
  std::filesystem::create_symlink("/dev/full", folder_.path("full"));
  EXPECT_EQ(encode("in", "full", {"--threads", "2"}), 1);
}

}  // namespace
}  // namespace airpane::lab
