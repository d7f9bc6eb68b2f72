#include "tools/lab/systems/progressive/study.h"

#include <fmt/format.h>

#include "tools/lab/systems/progressive/jpeg2000_codec.h"
#include "tools/lab/systems/progressive/standard_jpeg.h"
#include "tools/lab/systems/progressive/tiny_codec.h"

namespace airpane::lab {
namespace {

// Shares of the raw size. The paper's claims are for the first two, and the last.
constexpr std::array kShares{0.03, 0.05, 0.13};
// The curves are drawn up to here.
constexpr double kLargestShare = 0.2;

double raw_bytes(Size size) { return 3.0 * static_cast<double>(size.area()); }

// Share of the raw size and PSNR. code(source, shown) returns the bytes.
Point rate_and_quality(const Footage& footage, const std::function<size_t(ImageView, Image&)>& code) {
  const auto frames = static_cast<double>(footage.frames.size());
  Point mean;
  for (const sender::ClipFrame& frame : footage.frames) {
    Image shown(footage.size());
    mean.x += static_cast<double>(code(frame.pixels, shown)) / raw_bytes(footage.size()) / frames;
    mean.y += capped_psnr_db(frame.pixels, shown.view()) / frames;
  }
  return mean;
}

// Each strip has this share of its raw size as room, and its first `groups` are decoded.
Point by_strips(const Footage& footage, StripCodec& codec, double share, size_t groups) {
  return rate_and_quality(footage, [&](ImageView source, Image& shown) {
    size_t bytes = 0;
    for (const Rect strip : strips_of(source.size, codec.rows())) {
      const CodedStrip coded =
          codec.encode(source.crop(strip), static_cast<size_t>(share * raw_bytes(strip.size())));
      codec.decode(ByteView(coded.bytes).first(coded.ends.at(groups - 1)), shown.mutable_view().crop(strip));
      bytes += coded.ends[groups - 1];
    }
    return bytes;
  });
}

Point tiny_point(const Footage& footage, int level, size_t groups) {
  TinyCodec codec(level);
  return by_strips(footage, codec, 1, groups);
}

// Against the share that it was allowed, as a strip that is exact leaves the rest unused.
std::vector<Point> jpeg2000_curve(const Footage& footage, std::optional<int> levels) {
  std::vector<Point> curve;
  for (const double share : kShares) {
    Jpeg2000Codec codec(levels);
    curve.push_back({share, by_strips(footage, codec, share, 1).y});
  }
  return curve;
}

std::vector<Point> tiny_curve(const Footage& footage) {
  std::vector<Point> curve;
  for (int level = 0; level <= TinyCodec::kCoarsestLevel; ++level)
    curve.push_back(tiny_point(footage, level, TinyCodec::kGroups));
  return curve;
}

std::vector<Point> jpeg_curve(const Footage& footage) {
  std::vector<Point> curve;
  for (const int quality : {5, 10, 25, 50, 75, 90, 96, 100}) {
    curve.push_back(rate_and_quality(footage, [quality](ImageView source, Image& shown) {
      const Bytes coded = encode_progressive_jpeg(source, quality);
      shown = decode_jpeg(coded);
      return coded.size();
    }));
  }
  return curve;
}

// The PSNR at each of kShares. With more room than its finest setting takes, a codec stays at that.
using ShareQualities = std::vector<double>;

ShareQualities add_codec(StudyReport& report, const std::string& kind, const char* name,
                         std::vector<Point> curve) {
  const Point finest = std::ranges::max(curve, {}, &Point::x);
  ShareQualities qualities;
  for (const double share : kShares)
    qualities.push_back(share > finest.x ? finest.y : value_at(curve, share));
  report.tables[0].rows.push_back({fmt::format("{}: {}", kind, name), qualities});
  std::erase_if(curve, [](Point point) { return point.x > kLargestShare; });
  add_curve(report.charts.back(), name, curve);
  return qualities;
}

void add_group_claim(StudyReport& report, const std::string& kind, const Footage& footage) {
  std::vector<Point> by_groups;
  double harmful = 0;
  for (size_t groups = 1; groups <= TinyCodec::kGroups; ++groups) {
    const double psnr = tiny_point(footage, 0, groups).y;
    if (!by_groups.empty() && psnr < by_groups.back().y) ++harmful;
    by_groups.push_back({static_cast<double>(groups), psnr});
  }
  add_curve(report.charts.front(), kind, by_groups);
  report.claims.push_back(
      {kind + "_harmful_groups", "pTiny's groups that raise the error, " + kind, "0", harmful, harmful == 0});
}

void study_progressive_clip(StudyReport& report, const std::string& kind, const Footage& footage) {
  report.setting += fmt::format("The {} is {}. ", kind, footage.describe());
  report.charts.push_back(
      {"Quality against size: " + kind, {"Share of the raw size"}, {"RGB PSNR (dB)", Spacing::kExact}});
  const ShareQualities tiny = add_codec(report, kind, "pTiny", tiny_curve(footage));
  add_codec(report, kind, "progressive JPEG", jpeg_curve(footage));
  const ShareQualities flat = add_codec(report, kind, "JPEG 2000, no wavelet", jpeg2000_curve(footage, 0));
  const ShareQualities wavelet =
      add_codec(report, kind, "JPEG 2000, 3 levels", jpeg2000_curve(footage, Jpeg2000Codec::kFilmLevels));
  const ShareQualities tuned =
      add_codec(report, kind, "JPEG 2000, detector", jpeg2000_curve(footage, std::nullopt));

  add_group_claim(report, kind, footage);
  const double lead = tiny[1] - tuned[1];
  const double wavelet_gain = wavelet[2] - flat[2];
  Claim rival{kind + "_tiny_lead_db", "pTiny over tuned JPEG 2000 at 0.05 of the raw size, in dB, " + kind,
              "", lead};
  Claim choice{kind + "_wavelet_gain_db", "The wavelet's gain at 0.13 of the raw size, in dB, " + kind, "",
               wavelet_gain};
  // "About equal" is taken as within 2 dB. For the wavelet, the sign is judged.
  if (kind == "film") {
    std::tie(rival.published, rival.agrees) = std::pair("below 0", within(lead, -HUGE_VAL, 0));
    std::tie(choice.published, choice.agrees) = std::pair("4", wavelet_gain > 0);
  } else if (kind == "text") {
    std::tie(rival.published, rival.agrees) = std::pair("about 0", within(lead, -2, 2));
    std::tie(choice.published, choice.agrees) = std::pair("-20", wavelet_gain < 0);
  } else {
    std::tie(rival.published, rival.agrees) = std::pair("does well", within(lead, -2, HUGE_VAL));
    std::tie(choice.published, choice.agrees) = std::pair("above 0", wavelet_gain > 0);
  }
  report.claims.insert(report.claims.end(), {rival, choice});
}

}  // namespace

StudyReport study_progressive(const StudyOptions& options) {
  StudyReport report{
      .title = "pTiny against JPEG 2000",
      .tables = {{"qualities",
                  "RGB PSNR in dB, at shares of the raw size",
                  {{"psnr_db_at_3_percent", "0.03"},
                   {"psnr_db_at_5_percent", "0.05"},
                   {"psnr_db_at_13_percent", "0.13"}}}},
      .charts = {{"pTiny, group by group, at its finest",
                  {"Groups decoded"},
                  {"RGB PSNR (dB)", Spacing::kExact}}},
      .assumptions = {
          // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each is a paragraph
          "pTiny's steps are JPEG's, rounded to powers of two, and doubled or halved together. A group is an "
          "anti-diagonal. Its AC tables are trained on a generated picture of overlapping boxes. The paper "
          "gives none of these.",
          "pTiny and progressive JPEG are 4:2:0, which bounds their RGB PSNR. Progressive JPEG is libjpeg's, "
          "of the whole frame.",
          "JPEG 2000 is OpenJPEG's, in 4:4:4, with tiles of 16 rows that each get the same share. Its code "
          "blocks are 512x8, as the paper's 512x16 is more than the standard allows.",
          "The detector chooses for a whole tile, and takes it for text if it is mostly flat, and sharp "
          "elsewhere. The paper counts colours, and splits tiles.",
          "About equal means within 2 dB. Of the wavelet's gain, only the sign is judged. An exact picture "
          "counts as 70 dB."}};
  const Size size = options.quick ? Size{384, 96} : Size{1280, 720};
  if (options.has_source()) {
    const Footage footage = options.footage({"", size});
    study_progressive_clip(report, is_mostly_text(footage.frames.front().pixels) ? "text" : "film", footage);
  } else {
    study_progressive_clip(report, "text", options.footage({"scroll", size}));
    study_progressive_clip(report, "graphics", options.footage({"desktop", size}));
    study_progressive_clip(report, "film", options.footage({"video", size}));
  }
  return report;
}

}  // namespace airpane::lab
