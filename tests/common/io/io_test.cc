#include <gmock/gmock.h>
#include <sys/resource.h>

#include <future>
#include <limits>
#include <thread>

#include "common/io/json_lines.h"
#include "tests/support/eventually.h"
#include "tests/support/slow_pipe.h"

namespace airpane::io {
namespace {

using test::eventually;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

ByteView bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

TEST(FileWriter, KeepsTheOrderOfSmallAndLargeWrites) {
  const test::ScratchFolder folder;
  FileWriter writer(folder.write("out", "older and longer content"));
  std::string expected;
  for (int i = 0; i < 40; ++i) {
    const std::string piece(i % 7 == 0 ? 300'000 : static_cast<size_t>(i), static_cast<char>('a' + i));
    expected += piece;
    if (i % 2 == 0) {
      writer.write(bytes_of(piece));
    } else {
      Bytes buffer = writer.spare_buffer();
      buffer.insert(buffer.end(), piece.begin(), piece.end());
      writer.write(std::move(buffer));
    }
  }
  writer.close();
  EXPECT_TRUE(test::read_file(folder.path("out")) == expected);
}

TEST(FileWriter, DataReachesTheFileWithoutAClose) {
  const test::ScratchFolder folder;
  FileWriter writer(folder.path("out"));
  writer.write(bytes_of("x"));
  EXPECT_TRUE(eventually([&] { return test::read_file(folder.path("out")) == "x"; }));
}

TEST(FileWriter, DashIsStandardOutput) {
  testing::internal::CaptureStdout();
  FileWriter writer("-");
  writer.write(bytes_of("hello"));
  writer.close();
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "hello");
}

TEST(FileWriter, NamesAFileThatCannotBeMade) {
  const test::ScratchFolder folder;
  EXPECT_THAT([&] { FileWriter writer(folder.path("missing/out")); },
              ThrowsMessage<Failure>(AllOf(HasSubstr("missing/out"), HasSubstr("No such file"))));
}

TEST(FileWriter, AFullDiskIsReportedByEveryLaterCall) {
  std::promise<void> told;
  FileWriter writer("/dev/full", {.on_change = [&] { told.set_value(); }});
  writer.write(bytes_of("x"));
  told.get_future().wait();
  const auto full = ThrowsMessage<Failure>(AllOf(HasSubstr("/dev/full"), HasSubstr("No space")));
  EXPECT_THAT([&] { writer.write(bytes_of("y")); }, full);
  EXPECT_THAT([&] { writer.close(); }, full);
}

TEST(FileWriter, KeepsWhatFittedBeforeTheFailure) {
  const test::ScratchFolder folder;
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{4, usual.rlim_max};
  FileWriter writer(folder.path("out"));
  setrlimit(RLIMIT_FSIZE, &tight);
  writer.write(bytes_of("too long"));
  const bool failed = testing::Value([&] { writer.close(); }, testing::Throws<Failure>());
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_TRUE(failed);
  EXPECT_EQ(test::read_file(folder.path("out")), "too ");
}

TEST(FileWriter, AClosedPipeIsAFailureAndNoSignal) {
  const test::SlowPipe pipe;
  FileWriter writer(pipe.path());
  pipe.open();
  writer.write(Bytes(100));
  EXPECT_THAT([&] { writer.close(); }, ThrowsMessage<Failure>(HasSubstr("closed the pipe")));
}

TEST(FileWriter, AFullQueueLosesNothingAndSaysWhenItHasRoom) {
  const test::SlowPipe pipe;
  std::atomic<int> changes = 0;
  FileWriter writer(pipe.path(), {DataSize::bytes(4), [&] { ++changes; }});
  writer.write(bytes_of("abc"));
  EXPECT_TRUE(writer.has_room());
  writer.write(bytes_of("def"));
  EXPECT_FALSE(writer.has_room());
  auto reader = std::async(std::launch::async, [&] { return pipe.read_all(); });
  writer.wait_for_room();
  EXPECT_TRUE(writer.has_room());
  writer.close();
  EXPECT_EQ(changes, 1);
  EXPECT_EQ(reader.get(), "abcdef");
}

TEST(FileWriter, GivesUpOnAStalledPipeWhenToldTo) {
  const test::SlowPipe pipe;
  FileWriter writer(pipe.path());
  writer.write(Bytes(1));
  writer.stop_being_patient();
  EXPECT_THAT([&] { writer.close(); }, ThrowsMessage<Failure>(HasSubstr("takes no more data")));
}

TEST(JsonLines, WritesEachKindOfValue) {
  const test::ScratchFolder folder;
  JsonLinesWriter writer(folder.path("out"));
  writer.write(JsonLine().add("n", -3).add("big", size_t{1} << 40).add("yes", true).add("x", 0.1 + 0.2));
  writer.write(JsonLine().add("ms", 1'234'567ns).add("inf", std::numeric_limits<double>::infinity()));
  writer.write(JsonLine().add("text", "a\"b\\c\n"));
  writer.write(JsonLine());
  writer.close();
  EXPECT_EQ(test::read_file(folder.path("out")),
            "{\"n\":-3,\"big\":1099511627776,\"yes\":true,\"x\":0.3}\n"
            "{\"ms\":1.235,\"inf\":null}\n"
            "{\"text\":\"a\\\"b\\\\c\uFFFD\"}\n"
            "{}\n");
}

}  // namespace
}  // namespace airpane::io
