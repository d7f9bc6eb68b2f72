// The time from push() until a 1080p Xvfb has the pixels, and what an idle window costs.
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <cstdlib>
#include <semaphore>
#include <thread>

#include "receiver/output/outputs.h"
#include "tests/support/virtual_display.h"

namespace airpane::receiver {
namespace {

constexpr Size kScreen{1920, 1080};

// Runs `stream(present)` beside a full-screen window. present(area) returns the picture's latency.
template <typename Stream>
void with_window(Size picture, Stream stream) {
  const test::VirtualDisplay display(kScreen, 24, {"-nocursor"});
  setenv("DISPLAY", display.name().c_str(), 1);
  setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
  unsetenv("WAYLAND_DISPLAY");
  std::counting_semaphore<> room(0);
  Outputs outputs({.window = {true, Renderer::kCpu}, .on_room = [&] { room.release(); }});
  outputs.show_connected("benchmark", /*every_frame=*/true);
  const Image pixels(picture);
  const Bytes blocks(static_cast<size_t>((picture.width + 15) / 16 * ((picture.height + 15) / 16)),
                     kSkippedBlock);
  const auto present = [&](Rect area) {
    outputs.push(
        {{.size = picture, .times = {.captured = Clock::now()}}, pixels.view(), {&area, 1}, {}, blocks});
    while (!outputs.has_room()) room.acquire();
    return outputs.summary().latest_latency;
  };
  const std::jthread network([&] {
    present(Rect::of(picture));
    stream(present);
    outputs.stop();
  });
  outputs.run();
}

void present(benchmark::State& state, Size picture, Rect changed) {
  with_window(picture, [&](const auto& present_area) {
    for ([[maybe_unused]] auto iteration : state) {
      std::this_thread::sleep_for(8ms);  // threads and caches go cold between real frames too
      state.SetIterationTime(to_seconds(present_area(changed)));
    }
  });
}

void idle(benchmark::State& state) {
  with_window(kScreen, [&](const auto&) {
    std::this_thread::sleep_for(1s);  // the new window's own events pass
    rusage before{};
    rusage after{};
    getrusage(RUSAGE_SELF, &before);
    for ([[maybe_unused]] auto iteration : state) std::this_thread::sleep_for(1s);
    getrusage(RUSAGE_SELF, &after);
    state.counters["wakeups"] = static_cast<double>(after.ru_nvcsw - before.ru_nvcsw);
  });
}

void as_latency(benchmark::internal::Benchmark* benchmark) {
  benchmark->UseManualTime()->Iterations(200)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(present, small_change, kScreen, Rect{320, 512, 256, 16})->Apply(as_latency);
BENCHMARK_CAPTURE(present, whole_1080p, kScreen, Rect::of(kScreen))->Apply(as_latency);
BENCHMARK_CAPTURE(present, enlarged_720p, Size{1280, 720}, Rect{0, 0, 1280, 720})->Apply(as_latency);
BENCHMARK_CAPTURE(present, shrunk_1440p, Size{2560, 1440}, Rect{0, 0, 2560, 1440})->Apply(as_latency);
BENCHMARK(idle)->MeasureProcessCPUTime()->Iterations(1)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace airpane::receiver
