// Each kernel on each vector target. One iteration is one MB.
#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "benchmarks/encoder/scene.h"
#include "common/codec/encoder/kernels.h"

namespace airpane::codec {
namespace {

// Too many for the branch predictor to learn, and few enough for the second-level cache.
constexpr int kMbs = 128;
constexpr Qp kQp{22};

struct Mb {
  MbBlocks source, prediction;
  Residual lossy, lossless;
  MbSamples rows;
  EdgeSamples left;
  const Pixel* pixels;
  ptrdiff_t stride;
};

struct Outputs {
  MbBlocks blocks;
  MbSamples rows;
  Residual residual;
  EdgeSamples edge;
  BlockModes modes;
  EdgeCounts counts;
  uint64_t hash;
  uint8_t bytes[4096];
};

const std::vector<Mb>& sample_mbs() {
  constexpr Size kSize{(kMbs + 1) * kMbSize, kMbSize};
  static const Image scene = make_scene(kSize, 1), before = make_scene(kSize, 2);
  static const std::vector<Mb> mbs = [] {
    const EncoderKernels plain = plain_encoder_kernels();
    std::vector<Mb> made(kMbs);
    Outputs spare;
    for (int x = kMbSize; Mb & mb : made) {
      mb.pixels = scene.view().pixels + x;
      mb.stride = scene.view().stride;
      plain.load_pixels(mb.pixels - kMbSize, mb.stride, mb.source);
      mb.left = right_edge(mb.source);
      plain.load_pixels(mb.pixels, mb.stride, mb.source);
      plain.load_pixels(before.view().pixels + x, mb.stride, mb.prediction);
      plain.store_samples(mb.source, mb.rows);
      plain.code_intra16x16(mb.source, &mb.left, intra_quantiser(kQp), mb.lossy, spare.edge);
      plain.code_lossless_intra(mb.source, &mb.left, mb.lossless, spare.modes);
      x += kMbSize;
    }
    return made;
  }();
  return mbs;
}

void write_levels(const EncoderKernels& kernels, const Residual& residual, Outputs& out) {
  BitSink sink(out.bytes);
  kernels.write_residual(residual, kWholePattern, nullptr, out.counts, sink);
}

using Kernels = const EncoderKernels&;
constexpr struct {
  const char* name;
  void (*run)(Kernels, const Mb&, Outputs&);
} kCases[] = {
    {"hash", [](Kernels k, const Mb& mb, Outputs& out) { k.hash(mb.pixels, mb.stride, 1, &out.hash); }},
    {"load_pixels",
     [](Kernels k, const Mb& mb, Outputs& out) { k.load_pixels(mb.pixels, mb.stride, out.blocks); }},
    {"load_samples", [](Kernels k, const Mb& mb, Outputs& out) { k.load_samples(mb.rows, out.blocks); }},
    {"store_samples", [](Kernels k, const Mb& mb, Outputs& out) { k.store_samples(mb.source, out.rows); }},
    {"intra16x16",
     [](Kernels k, const Mb& mb, Outputs& out) {
       k.code_intra16x16(mb.source, &mb.left, intra_quantiser(kQp), out.residual, out.edge);
     }},
    {"lossless_intra",
     [](Kernels k, const Mb& mb, Outputs& out) {
       k.code_lossless_intra(mb.source, &mb.left, out.residual, out.modes);
     }},
    {"inter",
     [](Kernels k, const Mb& mb, Outputs& out) {
       k.code_inter(mb.source, mb.prediction, inter_quantiser(kQp), out.residual);
     }},
    {"lossless_inter", [](Kernels k, const Mb& mb,
                          Outputs& out) { k.code_lossless_inter(mb.source, mb.prediction, out.residual); }},
    {"reconstruct", [](Kernels k, const Mb& mb,
                       Outputs& out) { k.reconstruct(mb.lossy, intra_quantiser(kQp), out.blocks); }},
    {"cavlc_lossy", [](Kernels k, const Mb& mb, Outputs& out) { write_levels(k, mb.lossy, out); }},
    {"cavlc_lossless", [](Kernels k, const Mb& mb, Outputs& out) { write_levels(k, mb.lossless, out); }},
};

void register_kernels() {
  for (const auto& kernel : kCases) {
    for (const SimdTarget target : supported_simd_targets()) {
      const std::string name = std::string("kernel/") + kernel.name + "/" + std::string(name_of(target));
      benchmark::RegisterBenchmark(name.c_str(), [run = kernel.run, target](benchmark::State& state) {
        const EncoderKernels kernels = encoder_kernels(target);
        const std::vector<Mb>& mbs = sample_mbs();
        Outputs out{};
        size_t next = 0;
        for ([[maybe_unused]] auto iteration : state) run(kernels, mbs[next++ % kMbs], out);
      });
    }
  }
}

}  // namespace
}  // namespace airpane::codec

int main(int argc, char** argv) {
  airpane::codec::register_kernels();
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
