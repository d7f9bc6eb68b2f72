// 1080p test patterns through FrameCoder, on one thread, in each mode. Drawing them is not timed.
#include <benchmark/benchmark.h>

#include <vector>

#include "sender/coding/frame_coder.h"
#include "sender/source/patterns/patterns.h"

namespace airpane::sender {
namespace {

struct Discard : SliceSink {
  void push(const codec::Slice& /*slice*/) override {}
};

void play(benchmark::State& state, std::string_view pattern, CodingMode mode, codec::Qp qp) {
  constexpr Size kSize{1920, 1080};
  constexpr codec::MbGrid kGrid = codec::MbGrid::of(kSize);
  std::vector<UnitOrder> orders;
  orders.reserve(static_cast<size_t>(kGrid.rows));
  for (int row = 0; row < kGrid.rows; ++row) orders.push_back({kGrid.row(row), qp});
  std::vector<UnitCost> costs(orders.size());
  const std::unique_ptr<Clip> clip = open_pattern(pattern, kSize);
  FrameCoder coder(kSize, mode, 1);
  Discard sink;
  DataSize total;
  for ([[maybe_unused]] auto iteration : state) {
    state.PauseTiming();
    const ClipFrame frame = clip->next().value();
    state.ResumeTiming();
    coder.set_source(frame.pixels, {&frame.damage, 1}, Instant{frame.time});
    coder.code(orders, costs, sink);
    coder.finish_picture(sink);
    coder.settle_before(coder.open_picture());
    for (const UnitCost& cost : costs) total += cost.size;
  }
  state.counters["mbit_at_60hz"] = (total / (state.iterations() * 1s)).in_mbps() * 60;
}

void three_seconds(benchmark::internal::Benchmark* run) {
  run->Iterations(180)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(play, scroll_intra, "scroll", CodingMode::kIntra, codec::kLosslessQp)->Apply(three_seconds);
BENCHMARK_CAPTURE(play, scroll_auto, "scroll", CodingMode::kAuto, codec::kLosslessQp)->Apply(three_seconds);
BENCHMARK_CAPTURE(play, video_intra, "video", CodingMode::kIntra, codec::Qp{22})->Apply(three_seconds);
BENCHMARK_CAPTURE(play, video_auto, "video", CodingMode::kAuto, codec::Qp{22})->Apply(three_seconds);
BENCHMARK_CAPTURE(play, video_motion, "video", CodingMode::kMotion, codec::Qp{22})->Apply(three_seconds);

}  // namespace
}  // namespace airpane::sender
