#include "tools/lab/systems/layers/study.h"

#include <fmt/format.h>

#include "tools/lab/systems/layers/jpeg_ls.h"
#include "tools/lab/systems/layers/layered_codec.h"

namespace airpane::lab {
namespace {

// The paper's pictures are 720p at this rate, and its figures are in Gbit/s.
constexpr double kPaperGbitPerBitPerPixel = 1280 * 720 * 30 / 1e9;

// Sizes are in bits per pixel.
struct LayerFigures {
  double base = 0;
  double both = 0;
  double base_psnr_db = 0;
  int base_error = 0;
  int inexact_frames = 0;
};

double bits_per_pixel(size_t bytes, const Footage& footage) {
  return 8.0 * static_cast<double>(bytes) /
         static_cast<double>(footage.size().area() * footage.frames.size());
}

double plain_size(const Footage& footage) {
  size_t bytes = 0;
  for (const sender::ClipFrame& frame : footage.frames) {
    for (const Rect strip : strips_of(footage.size(), LayeredCodec::kRows))
      bytes += encode_jpeg_ls(to_colour_planes(frame.pixels.crop(strip)), kColourPlaneBits, 0).size();
  }
  return bits_per_pixel(bytes, footage);
}

int largest_error(const ColourPlanes& a, const ColourPlanes& b) {
  int largest = 0;
  for (size_t plane = 0; plane < a.size(); ++plane) {
    for (size_t i = 0; i < a[plane].samples.size(); ++i)
      largest = std::max(largest, std::abs(a[plane].samples[i] - b[plane].samples[i]));
  }
  return largest;
}

LayerFigures measure_layers(const Footage& footage, int near) {
  LayeredCodec codec(near);
  LayerFigures figures;
  Image rough(footage.size());
  Image whole(footage.size());
  for (const sender::ClipFrame& frame : footage.frames) {
    for (const Rect strip : strips_of(footage.size(), codec.rows())) {
      const ImageView source = frame.pixels.crop(strip);
      const CodedStrip coded = codec.encode(source, 0);
      const ColourPlanes base =
          LayeredCodec::decode_planes(ByteView(coded.bytes).first(coded.ends.front()), source.size);
      from_colour_planes(base, rough.mutable_view().crop(strip));
      codec.decode(coded.bytes, whole.mutable_view().crop(strip));
      figures.base += bits_per_pixel(coded.ends.front(), footage);
      figures.both += bits_per_pixel(coded.bytes.size(), footage);
      figures.base_error = std::max(figures.base_error, largest_error(to_colour_planes(source), base));
    }
    figures.base_psnr_db +=
        capped_psnr_db(frame.pixels, rough.view()) / static_cast<double>(footage.frames.size());
    figures.inexact_frames += same_colours(frame.pixels, whole.view()) ? 0 : 1;
  }
  return figures;
}

struct LayerClip {
  std::string kind;
  Footage footage;
  const char* published_rate;
  const char* published_cost;
};

// Adds its rows, curves and claims.
void study_layer_clip(const LayerClip& clip, StudyReport& report) {
  const double plain = plain_size(clip.footage);
  std::vector<Point> qualities;
  std::vector<Point> costs;
  int inexact = 0;
  int excess = 0;
  for (const int near : {1, 2, 3, 5}) {
    const LayerFigures figures = measure_layers(clip.footage, near);
    const double cost = 100 * (figures.both / plain - 1);
    report.tables[0].rows.push_back({fmt::format("{}, n = {}", clip.kind, near),
                                     {plain, figures.base, figures.both, cost, figures.base_psnr_db,
                                      1.0 * figures.base_error, figures.inexact_frames == 0 ? 1.0 : 0.0}});
    qualities.push_back({figures.base, figures.base_psnr_db});
    costs.push_back({1.0 * near, cost});
    inexact += figures.inexact_frames;
    excess = std::max(excess, figures.base_error - near);
  }
  add_curve(report.charts[0], clip.kind, qualities);
  add_curve(report.charts[1], clip.kind, costs);
  const auto claim = [&](const char* key, const char* text, const char* published, double ours,
                         std::optional<bool> agrees) {
    report.claims.push_back(
        {clip.kind + key, fmt::format("{}, {}", text, clip.kind), published, ours, agrees});
  };
  const double least_at = std::ranges::min(costs, {}, &Point::y).x;
  claim("_inexact_frames", "Inexact frames with both layers", "0", inexact, inexact == 0);
  claim("_error_beyond_n", "Largest error of the base layer beyond n", "0", excess, excess == 0);
  claim("_plain_gbit", "Plain JPEG-LS, in Gbit/s at 720p30", clip.published_rate,
        plain * kPaperGbitPerBitPerPixel, std::nullopt);
  claim("_overhead_percent", "Cost of layering at n = 1, in %", clip.published_cost, costs[0].y,
        within(costs[0].y, 2, 23));
  claim("_base_psnr_db", "PSNR of the base layer at n = 2, in dB", "about 42", qualities[1].y,
        within(qualities[1].y, 40, 44));
  claim("_best_near", "The n with the least total", "1", least_at, least_at == 1);
}

}  // namespace

StudyReport study_layers(const StudyOptions& options) {
  const Size size = options.quick ? Size{320, 176} : Size{1280, 720};
  const auto footage = [&](std::string_view pattern) { return options.footage({pattern, size}); };
  std::vector<LayerClip> clips;
  if (options.has_source()) {
    clips.push_back({"source", footage(""), "0.128 to 0.262", "2 to 23"});
  } else {
    clips.push_back({"film", footage("video"), "0.229 and 0.262", "5 and 8; 2 to 23 in all"});
    clips.push_back({"desktop", footage("desktop"), "0.128", "3; 2 to 23 in all"});
  }
  StudyReport report{
      .title = "Two-layer JPEG-LS",
      .tables = {{"layers",
                  "Sizes, in bits per pixel",
                  {{"plain_bpp", "Plain", 2},
                   {"base_bpp", "Base layer", 2},
                   {"both_bpp", "Both layers", 2},
                   {"overhead_percent", "Cost of layering (%)"},
                   {"base_psnr_db", "Base PSNR (dB)"},
                   {"base_error", "Largest base error", 0},
                   {"exact", "Both are exact", ResultColumn::kYesOrNo}}}},
      .charts = {{"The base layer alone", {"Bits per pixel"}, {"RGB PSNR (dB)", Spacing::kExact}},
                 {"The cost of layering", {"n, the base layer's largest error"}, {"Over plain JPEG-LS (%)"}}},
      .assumptions = {
          "CharLS codes both layers, in independent strips of 16 rows, each with its own headers.",
          "The planes are those of JPEG 2000's reversible colour transform. The bound n holds there, not in "
          "RGB.",
          "The second layer has the least bit depth that holds 2n. The paper does not give it.",
          "The paper's clips are not public, so rates are shown side by side but not judged."}};
  for (const LayerClip& clip : clips) {
    report.setting += fmt::format("The {} is {}. ", clip.kind, clip.footage.describe());
    study_layer_clip(clip, report);
  }
  return report;
}

}  // namespace airpane::lab
