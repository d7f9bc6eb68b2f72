// Traces as long and as uneven as recorded ones, with outages, whose true means are known.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "common/base/random.h"
#include "tests/support/scratch_folder.h"
#include "tools/lab/emulator/trace.h"

namespace airpane::lab {
namespace {

struct Recording {
  std::string text;
  double seconds = 0;
  double megabits = 0;
};

void expect_true_mean(const Recording& recording) {
  const test::ScratchFolder folder;
  const Schedule schedule = read_trace(folder.write("trace", recording.text));
  const double mean = recording.megabits / recording.seconds;
  EXPECT_NEAR(to_seconds(schedule.period()), recording.seconds, recording.seconds / 1000);
  EXPECT_NEAR(schedule.nominal().in_mbps(), mean, mean / 1000);
}

TEST(LongTrace, MahimahiKeepsItsMean) {
  constexpr int kMilliseconds = 20'000;
  Random random(1);
  Recording recording{.seconds = kMilliseconds / 1e3};
  for (int ms = 1; ms <= kMilliseconds; ++ms) {
    const bool blocked = ms / 700 % 5 == 1;
    for (int packets = blocked ? 0 : random.between(ms == kMilliseconds ? 1 : 0, 6); packets > 0; --packets) {
      recording.text += fmt::format("{}\n", ms);
      recording.megabits += 1500 * 8e-6;
    }
  }
  expect_true_mean(recording);
}

// Calls `line` for each of 200 intervals of about a second, of which some carry nothing.
template <typename Line>
Recording uneven_intervals(const Line& line) {
  constexpr int kIntervals = 200;
  Random random(2);
  Recording recording;
  for (int second = 1; second <= kIntervals; ++second) {
    const double end = second + (second < kIntervals - 2 ? random.between(0, 11) / 100.0 : 0);
    const int mbps = random.chance(0.1) ? 0 : random.between(1, 400);
    recording.text += line(recording.seconds, end, mbps);
    recording.megabits += mbps * (end - recording.seconds);
    recording.seconds = end;
  }
  return recording;
}

TEST(LongTrace, ATableKeepsItsMean) {
  expect_true_mean(uneven_intervals(
      [](double start, double, int mbps) { return fmt::format("{:.2f}\t{}\n", start, mbps); }));
}

TEST(LongTrace, ATwoWayIperfLogKeepsTheMeanOfWhatWasReceived) {
  Recording recording = uneven_intervals([](double start, double end, int mbps) {
    return fmt::format(
        "[  6][RX-S] {0:6.2f}-{1:<6.2f} sec  {2:.1f} MBytes  {3} Mbits/sec\n"
        "[  9][TX-S] {0:6.2f}-{1:<6.2f} sec  1.25 MBytes  10.0 Mbits/sec\n",
        start, end, mbps * (end - start) / 8.39, mbps);
  });
  recording.text.insert(0, "Server listening on 5201\n[ ID][Role] Interval           Transfer     Bitrate\n");
  expect_true_mean(recording);
}

}  // namespace
}  // namespace airpane::lab
