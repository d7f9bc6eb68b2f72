// Each kernel on each target. An iteration is one plane of an MB, or a whole MB where the kernel takes one.
#include <benchmark/benchmark.h>

#include <string>

#include "common/base/random.h"
#include "common/codec/decoder/kernels.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/stream/start_codes.h"

namespace airpane::codec {
namespace {

struct Workbench {
  explicit Workbench(SimdTarget target)
      : kernels(decoder_kernels_for(target)), compensator(target), find_marker(marker_finder_for(target)) {
    Random random(1);
    for (int block = 0; block <= kDcBlock; ++block) {
      coded.zeros[block] = static_cast<uint16_t>(random.next());
      for (uint16_t& level : coded.levels[block]) level = static_cast<uint16_t>(random.between(2, 20));
    }
    std::ranges::fill(dc_only.zeros, kAllZeros);
    for (size_t block = 0; block < modes.size(); ++block) {
      modes[block] = block < 4 || random.chance(0.5) ? Intra4x4Mode::kHorizontal : Intra4x4Mode::kVertical;
    }
  }

  void predict(MotionVector vector) { compensator.predict_plane(reference, 0, {1, 1}, vector, mb.planes[0]); }

  CodedPlane coded{.has_blocks = true, .has_dc = true};
  CodedPlane dc_only{.has_dc = true};
  MbSamples left = {};
  MbSamples mb = {};
  alignas(64) Pixel pixels[kMbSize * kMbSize] = {};
  DecoderKernels kernels;
  MotionCompensator compensator;
  FindMarker find_marker;
  Intra4x4Modes modes = {};
  Planes reference{{3, 3}};
  Bytes slice = Bytes(kMaxSliceBytes, 1);
};

struct KernelCase {
  const char* name;
  void (*run)(Workbench&);
};

const KernelCase kKernelCases[] = {
    {"predict_horizontal",
     [](Workbench& w) { w.kernels.predict_horizontal(w.left.planes[0], w.mb.planes[0]); }},
    {"predict_dc", [](Workbench& w) { w.kernels.predict_dc(w.left.planes, w.mb.planes[0]); }},
    {"add_transformed",
     [](Workbench& w) { w.kernels.add_transformed(w.coded, Dequantiser::of(22), w.mb.planes[0]); }},
    {"add_transformed_dc",
     [](Workbench& w) { w.kernels.add_transformed(w.dc_only, Dequantiser::of(22), w.mb.planes[0]); }},
    {"inverse_transform",
     [](Workbench& w) { w.kernels.inverse_transform(w.coded, Dequantiser::of(22), w.mb.planes[0]); }},
    {"bypass", [](Workbench& w) { w.kernels.bypass(w.coded, w.modes, w.mb.planes[0]); }},
    {"add_residual", [](Workbench& w) { w.kernels.add_residual(w.left.planes[0], w.mb.planes[0]); }},
    {"intra4x4", [](Workbench& w) { w.kernels.intra4x4(w.modes, &w.left, w.mb); }},
    {"to_pixels", [](Workbench& w) { w.kernels.to_pixels(w.mb, w.pixels, kMbSize); }},
    {"motion_whole",
     [](Workbench& w) {
       w.predict({4, 4});
     }},
    {"motion_half_across",
     [](Workbench& w) {
       w.predict({2, 0});
     }},
    {"motion_half_down",
     [](Workbench& w) {
       w.predict({0, 2});
     }},
    {"motion_half_both",
     [](Workbench& w) {
       w.predict({2, 2});
     }},
    {"motion_quarter",
     [](Workbench& w) {
       w.predict({1, 2});
     }},
    {"find_marker", [](Workbench& w) { benchmark::DoNotOptimize(w.find_marker(w.slice)); }},
};

[[maybe_unused]] const bool kKernelsRegistered = [] {
  for (const KernelCase& kernel : kKernelCases) {
    for (const SimdTarget target : supported_simd_targets()) {
      const std::string name = std::string("kernel/") + kernel.name + "/" + std::string(name_of(target));
      benchmark::RegisterBenchmark(name.c_str(), [run = kernel.run, target](benchmark::State& state) {
        Workbench bench(target);
        for ([[maybe_unused]] auto iteration : state) run(bench);
      });
    }
  }
  return true;
}();

}  // namespace
}  // namespace airpane::codec
