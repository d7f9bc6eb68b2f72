#include "tools/lab/decode/decode_file.h"

#include <gtest/gtest.h>

#include "common/base/errors.h"
#include "common/codec/stream/stream_writer.h"
#include "tests/support/scratch_folder.h"

namespace airpane::lab {
namespace {

class DecodeFile : public testing::TestWithParam<int> {
 protected:
  static constexpr Size kSize{17, 33};
  static constexpr size_t kFrameBytes = kSize.area() * 4;

  static std::string black_stream(Size size, int frames) {
    codec::StreamWriter writer;
    writer.restart({size});
    std::string stream;
    for (int frame = 0; frame < frames; ++frame) {
      const ByteView bytes = writer.finish_picture();
      stream.append(bytes.begin(), bytes.end());
    }
    return stream;
  }

  // The error's text, or nothing.
  std::string decode(const std::string& stream, const std::string& output = "out") const {
    try {
      decode_file({folder_.write("in", stream), folder_.path(output), GetParam()});
      return "";
    } catch (const Failure& failure) {
      return failure.what();
    }
  }
  std::string content(const char* name = "out") const { return test::read_file(folder_.path(name)); }

  test::ScratchFolder folder_;
};

TEST_P(DecodeFile, WritesPackedFramesOfEachSize) {
  EXPECT_EQ(decode(black_stream(kSize, 3) + black_stream({32, 1}, 2)), "");
  EXPECT_EQ(content(), std::string(3 * kFrameBytes + 2 * 32 * 4, 0));
}

TEST_P(DecodeFile, ATruncatedFileGivesItsWholeFramesAndThenAnError) {
  const std::string stream = black_stream(kSize, 3);
  for (size_t size = black_stream(kSize, 2).size() + 4; size < stream.size(); ++size) {
    EXPECT_NE(decode(stream.substr(0, size)).find("past frame 1"), std::string::npos) << size;
    EXPECT_EQ(content().size(), 2 * kFrameBytes);
  }
}

TEST_P(DecodeFile, AFileOfAnotherKindLeavesTheOutputAlone) {
  folder_.write("out", "precious");
  EXPECT_NE(decode("RIFF....AVI ").find("not a raw H.264 stream"), std::string::npos);
  EXPECT_NE(decode({"\0\0\0\1\x67\x64\0\x28\xac\xd9", 10}).find("not from airpane"), std::string::npos);
  EXPECT_NE(decode("").find("no frames"), std::string::npos);
  EXPECT_EQ(content(), "precious");
}

TEST_P(DecodeFile, NeverOverwritesItsInput) {
  EXPECT_NE(decode(black_stream(kSize, 1), "./in").find("is the input"), std::string::npos);
  EXPECT_EQ(content("in"), black_stream(kSize, 1));
}

INSTANTIATE_TEST_SUITE_P(Threads, DecodeFile, testing::Values(1, 2));

}  // namespace
}  // namespace airpane::lab
