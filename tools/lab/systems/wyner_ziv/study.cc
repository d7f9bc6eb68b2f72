#include "tools/lab/systems/wyner_ziv/study.h"

#include <fmt/format.h>

#include "tools/lab/summary/cpu_time.h"
#include "tools/lab/systems/layers/jpeg_ls.h"
#include "tools/lab/systems/wyner_ziv/plain_h264.h"
#include "tools/lab/systems/wyner_ziv/wyner_ziv_codec.h"

namespace airpane::lab {
namespace {

// The longest group. The clip is cut to whole groups, and the key frame that closes the last.
constexpr size_t kLongGroup = 8;
// The codecs' sizes and times are compared at this quality, in the middle of the paper's range.
constexpr double kComparedDb = 36;

using GreyClip = std::vector<Image>;

enum class Scheme { kIntra, kZeroMotion, kWynerZiv };

struct SchemeRun {
  CodingCost cost;
  GreyClip shown;
  int requests = 0;
};

// Temporal layers: the frame halfway between two decoded ones, and then each half in turn.
void code_between(const GreyClip& clip, size_t first, size_t last, const WynerZivCodec& codec, int step,
                  SchemeRun& run) {
  for (size_t reach = (last - first) / 2; reach > 0; reach /= 2) {
    for (size_t index = first + reach; index < last; index += 2 * reach) {
      WynerZivFrame coded;
      {
        const CpuTimer timer(run.cost.encode_time);
        coded = codec.encode(luma_of(clip[index].view()), step);
      }
      const CpuTimer timer(run.cost.decode_time);
      const WynerZivDecoding decoded =
          codec.decode(coded, interpolate_frame(luma_of(run.shown[index - reach].view()),
                                                luma_of(run.shown[index + reach].view())));
      run.shown[index] = grey_image(decoded.plane);
      run.cost.size += decoded.size;
      run.requests += decoded.requests;
    }
  }
}

SchemeRun run_scheme(const GreyClip& clip, Scheme scheme, size_t group, codec::Qp qp) {
  const Size size = clip.front().size();
  SchemeRun run{.shown = GreyClip(clip.size())};
  PlainH264 h264(size, scheme == Scheme::kZeroMotion);
  for (size_t index = 0; index < clip.size(); index += scheme == Scheme::kWynerZiv ? group : 1)
    run.shown[index] = h264.code(clip[index].view(), qp, index % group == 0, run.cost);
  if (scheme != Scheme::kWynerZiv) return run;
  const WynerZivCodec codec(size);
  for (size_t key = 0; key + group < clip.size(); key += group)
    code_between(clip, key, key + group, codec, wyner_ziv_step(qp), run);
  return run;
}

// Each figure against PSNR.
struct SchemeCurves {
  std::vector<Point> bits;
  std::vector<Point> encode_ms;
};

SchemeCurves add_scheme(StudyReport& report, const GreyClip& clip, const char* name, Scheme scheme,
                        size_t group, std::span<const int> quantisers) {
  const auto frames = static_cast<double>(clip.size());
  SchemeCurves curves;
  for (const int qp : quantisers) {
    const SchemeRun run = run_scheme(clip, scheme, group, {qp});
    double error = 0;
    for (size_t i = 0; i < clip.size(); ++i)
      error += mean_squared_error(clip[i].view(), run.shown[i].view()) / frames;
    const double psnr = std::min(psnr_db(error), kExactDb);
    const double bits =
        static_cast<double>(run.cost.size.in_bits()) / static_cast<double>(clip[0].size().area()) / frames;
    curves.bits.push_back({psnr, bits});
    curves.encode_ms.push_back({psnr, to_ms(run.cost.encode_time) / frames});
    report.tables[1].rows.push_back({fmt::format("{}, quantiser {}", name, qp),
                                     {bits, psnr, curves.encode_ms.back().y,
                                      to_ms(run.cost.decode_time) / frames, run.requests / frames}});
  }
  add_curve(report.charts[0], name, curves.bits);
  add_curve(report.charts[1], name, curves.encode_ms);
  return curves;
}

void add_lossy(StudyReport& report, const GreyClip& clip, bool quick) {
  const std::vector<int> quantisers = quick ? std::vector{22, 38} : std::vector{18, 24, 30, 36, 42};
  const auto add = [&](const char* name, Scheme scheme, size_t group) {
    return add_scheme(report, clip, name, scheme, group, quantisers);
  };
  const SchemeCurves intra = add("intra", Scheme::kIntra, 1);
  const SchemeCurves still_pairs = add("zero vectors, groups of 2", Scheme::kZeroMotion, 2);
  const SchemeCurves still_layers = add("zero vectors, groups of 8", Scheme::kZeroMotion, kLongGroup);
  const SchemeCurves pairs = add("Wyner-Ziv, groups of 2", Scheme::kWynerZiv, 2);
  const SchemeCurves layers = add("Wyner-Ziv, groups of 8", Scheme::kWynerZiv, kLongGroup);
  const auto ratio = [](const std::vector<Point>& ours, const std::vector<Point>& theirs) {
    return value_at(ours, kComparedDb) / value_at(theirs, kComparedDb);
  };
  const auto claim = [&](const char* key, const char* text, bool below_one, double ours) {
    report.claims.push_back({key, fmt::format("At {} dB: {}", kComparedDb, text),
                             below_one ? "below 1" : "above 1", ours,
                             below_one ? within(ours, 0, 1) : within(ours, 1, HUGE_VAL)});
  };
  claim("pairs_over_intra", "size over intra's, in groups of 2", true, ratio(pairs.bits, intra.bits));
  claim("layers_over_intra", "size over intra's, in groups of 8", true, ratio(layers.bits, intra.bits));
  claim("layers_over_zero_motion", "size over zero vectors', in groups of 8", false,
        ratio(layers.bits, still_layers.bits));
  report.claims.push_back({"encoder_saving_percent",
                           fmt::format("At {} dB: the encoder's saving over zero vectors, in %", kComparedDb),
                           "15 to 60, of the entropy coder's power",
                           100 * (1 - ratio(pairs.encode_ms, still_pairs.encode_ms))});
}

SamplePlane wrapped_difference(SamplePlane plane, const SamplePlane& before) {
  std::ranges::transform(plane.samples, before.samples, plane.samples.begin(),
                         [](int now, int then) { return static_cast<int16_t>((now - then + 128) & 255); });
  return plane;
}

// Of every second frame, whose neighbours are exact.
void add_lossless(StudyReport& report, const GreyClip& clip) {
  const Size size = clip.front().size();
  const WynerZivCodec codec(size);
  DataSize real, ideal, plain, differences;
  CodingCost intra, inter, keys;
  double inexact = 0;
  for (size_t index = 1; index + 1 < clip.size(); index += 2) {
    const SamplePlane before = luma_of(clip[index - 1].view());
    const SamplePlane plane = luma_of(clip[index].view());
    const WynerZivDecoding decoded =
        codec.decode(codec.encode(plane, 1), interpolate_frame(before, luma_of(clip[index + 1].view())));
    inexact += decoded.plane == plane ? 0 : 1;
    real += decoded.size;
    ideal += decoded.ideal;
    const SamplePlane difference = wrapped_difference(plane, before);
    plain += DataSize::bytes(encode_jpeg_ls({&plane, 1}, 8, 0).size());
    differences += DataSize::bytes(encode_jpeg_ls({&difference, 1}, 8, 0).size());
    PlainH264 h264(size, true);
    h264.code(clip[index - 1].view(), codec::kLosslessQp, true, keys);
    h264.code(clip[index].view(), codec::kLosslessQp, false, inter);
    h264.code(clip[index].view(), codec::kLosslessQp, true, intra);
  }
  const DataSize bit_per_pixel = DataSize::bits(size.area() * (clip.size() / 2));
  report.tables[0].rows = {
      {"Wyner-Ziv", {real / bit_per_pixel, 3.71, 4.75, 4.59}},
      {"Ideal length, a bound", {ideal / bit_per_pixel, 3.15, 4.19, 4.08}},
      {"JPEG-LS", {plain / bit_per_pixel, 3.90, 5.01, 4.35}},
      {"JPEG-LS of differences", {differences / bit_per_pixel, 3.07, 5.40, 4.37}},
      {"H.264 intra", {intra.size / bit_per_pixel, 4.14, 5.18, 4.66}},
      {"H.264 inter (ours has zero vectors)", {inter.size / bit_per_pixel, 3.12, 4.15, 3.33}}};
  const double excess = 100 * (real / ideal - 1);
  const double saving = 100 * (1 - real / plain);
  const double noise = std::ranges::max(dct_rounding_noise(luma_of(clip.front().view())));
  report.claims = {
      {"inexact_frames", "Inexact frames after lossless syndrome decoding", "0", inexact, inexact == 0},
      {"excess_percent", "Lossless size beyond the ideal length, in %", "13 to 18", excess,
       within(excess, 13, 18)},
      {"saving_percent", "Lossless saving over JPEG-LS, in %", "-6 to 5", saving, within(saving, -6, 5.5)},
      {"dct_variance", "Variance of the reversible DCT's error, in its worst band", "0.50", noise,
       within(noise, 0.4, 0.6)}};
}

}  // namespace

StudyReport study_wyner_ziv(const StudyOptions& options) {
  const Footage footage = options.footage(
      {"video", options.quick ? Size{96, 64} : Size{176, 144}, options.quick ? 9 : 17, kLongGroup + 1});
  GreyClip clip;
  for (size_t i = 0; i <= (footage.frames.size() - 1) / kLongGroup * kLongGroup; ++i)
    clip.push_back(grey_image(luma_of(footage.frames[i].pixels)));
  StudyReport report{
      .title = "Wyner-Ziv coding",
      .setting = fmt::format("The luma of {}. It is offline: the decoder waits for a later frame, and for "
                             "the answer to each of its requests.",
                             footage.describe()),
      .tables = {{"lossless",
                  "Lossless, in bits per pixel of the frames between keys",
                  {{"ours_bpp", "Ours", 2},
                   {"hall_bpp", "Published: Hall", 2},
                   {"coastguard_bpp", "Coastguard", 2},
                   {"foreman_bpp", "Foreman", 2}}},
                 {"lossy",
                  "Lossy, for a mean frame",
                  {{"bits_per_pixel", "Bits per pixel", 3},
                   {"psnr_db", "Luma PSNR (dB)"},
                   {"encode_ms", "Encoder (ms)", 2},
                   {"decode_ms", "Decoder (ms)", 2},
                   {"requests", "Requests", 0}}}},
      .charts = {{"Size against quality", {"Luma PSNR (dB)", Spacing::kExact}, {"Bits per pixel"}},
                 {"Encoder time against quality",
                  {"Luma PSNR (dB)", Spacing::kExact},
                  {"CPU time for a frame (ms)"}}},
      .assumptions = {
          // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each is a paragraph
          "The LDPC graph is seeded, of degree 3, with a bit for each 4x4 block and 64 rates. The CRC has 16 "
          "bits, not 8. The papers' graphs are not published with them.",
          "The DCT is made of lifted rotations. All bands have the key frames' step, with a dead zone for "
          "AC. "
          "Bit planes are of the distance from a band's lowest value, not of sign and magnitude.",
          "Side information comes from overlapped block matching to half a sample. Its error is Laplacian, "
          "with a scale for each coefficient. In groups of 8, each layer is interpolated from those above.",
          "H.264 is airpane's, without vector instructions. It also codes two flat chroma planes, which adds "
          "to its time and size. The published rows are x264's, whose inter coding searches for motion.",
          "CPU time stands in for power. The paper's saving is of the entropy coder alone, in silicon."}};
  add_lossless(report, clip);
  add_lossy(report, clip, options.quick);
  return report;
}

}  // namespace airpane::lab
