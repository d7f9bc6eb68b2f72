// Whole frames in which every MB changes, through FrameCoder in intra mode: hashing, coding and slicing.
// AIRPANE_SIMD chooses the vector target.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include <vector>

#include "benchmarks/encoder/scene.h"
#include "sender/coding/frame_coder.h"

namespace airpane::sender {
namespace {

struct ByteCounter : SliceSink {
  void push(const codec::Slice& slice) override { size += DataSize::bytes(slice.bytes.size()); }
  DataSize size;
};

double heap_mb() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1e6;
}

// A unit of 0 MBs means all rows in one call.
void frame(benchmark::State& state) {
  const auto argument = [&](size_t index) { return static_cast<int>(state.range(index)); };
  const Size size{argument(0) * 16 / 9, argument(0)};
  const codec::MbGrid grid = codec::MbGrid::of(size);
  const int unit = argument(3) > 0 ? argument(3) : grid.columns;
  std::vector<UnitOrder> orders;
  for (int mb = 0; mb < grid.count(); mb += unit) orders.push_back({{mb, unit}, codec::Qp{argument(1)}});
  const size_t batch = argument(3) > 0 ? 1 : orders.size();
  std::vector<UnitCost> costs(batch);
  const Image scenes[] = {make_scene(size, 1), make_scene(size, 2)};
  const Rect damage = Rect::of(size);

  const double heap_before = heap_mb();
  FrameCoder coder(size, CodingMode::kIntra, argument(2));
  ByteCounter sent;
  for ([[maybe_unused]] auto iteration : state) {
    coder.set_source(scenes[coder.open_picture() % 2].view(), {&damage, 1}, Instant{});
    for (size_t first = 0; first < orders.size(); first += batch) {
      coder.code(std::span(orders).subspan(first, batch), costs, sent);
    }
    coder.finish_picture(sent);
  }
  state.counters["mbit_at_60hz"] = (sent.size / (state.iterations() * 1s)).in_mbps() * 60;
  state.counters["heap_mb"] = heap_mb() - heap_before;
}

BENCHMARK(frame)
    ->ArgNames({"lines", "qp", "threads", "unit"})
    ->ArgsProduct({{1080}, {0, 22, 30}, {1, 2}, {0}})
    ->Args({1080, 22, 1, 2})
    ->ArgsProduct({{2160, 4320}, {22}, {1, 2}, {0}})
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace airpane::sender
