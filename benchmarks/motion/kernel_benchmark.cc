// Each kernel of matching and searching, on each vector target. One iteration is one call.
#include <benchmark/benchmark.h>

#include <string>

#include "benchmarks/encoder/scene.h"
#include "common/codec/motion/kernels.h"

namespace airpane::codec {
namespace {

struct Operands {
  Image scene = make_scene(kWindowSize, 1);
  ImageView view = scene.view();
  MbPlane luma{}, other{};
  WindowHashes hashes{};
};

template <typename Call>
void add_kernel(const std::string& name, Call call) {
  for (const SimdTarget target : supported_simd_targets()) {
    const std::string label = "kernel/" + name + "/" + std::string(name_of(target));
    benchmark::RegisterBenchmark(label.c_str(), [call, target](benchmark::State& state) {
      const MotionKernels kernels = motion_kernels(target);
      Operands operands;
      for ([[maybe_unused]] auto iteration : state) call(kernels, operands);
    });
  }
}

[[maybe_unused]] const bool kKernelsAdded = [] {
  using Kernels = const MotionKernels&;
  constexpr ptrdiff_t kStride = kWindowSize.width;
  add_kernel("same_block", [](Kernels k, Operands& o) {
    k.same_block(o.view.pixels, kStride, o.view.pixels, kStride, kMbSize);
  });
  add_kernel("hash_block", [](Kernels k, Operands& o) { k.hash_block(o.view.pixels, kStride); });
  add_kernel("hash_window", [](Kernels k, Operands& o) { k.hash_window(o.view.pixels, kStride, o.hashes); });
  add_kernel("load_luma", [](Kernels k, Operands& o) { k.load_luma(o.view.pixels, kStride, o.luma); });
  add_kernel("sad", [](Kernels k, Operands& o) { k.sad(o.luma, o.other.samples, kMbSize); });
  add_kernel("deviation", [](Kernels k, Operands& o) { k.deviation(o.luma); });
  add_kernel("squared_error", [](Kernels k, Operands& o) { k.squared_error(o.luma, o.other); });
  return true;
}();

}  // namespace
}  // namespace airpane::codec
