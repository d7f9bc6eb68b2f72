#include "tools/lab/report/paper_figure.h"

#include <algorithm>

#include "tools/lab/report/chart.h"
#include "tools/lab/summary/sample.h"

namespace airpane::lab {
namespace {

constexpr Point kFigurePlot{520, 140};

std::vector<Point> throughput_of(const Run& run) {
  return run.link_mbit.empty() ? capacity_estimate_mbit(run) : run.link_mbit;
}

std::array<Chart, 3> figure_column(const Run& run, Span throughputs, Span rates, Span psnr) {
  const Axis time{"Time (s)", Spacing::kExact, Span{0, duration_s(run)}};
  const Axis rate{"Rate (Mbit/s)", Spacing::kLinear, rates};
  const auto steps = [](std::string_view colour, std::vector<Point> points) {
    return std::vector{Series{"", {colour}, Shape::kSteps, std::move(points)}};
  };
  const std::string throughput = run.link_mbit.empty() ? ": estimated throughput" : ": channel throughput";
  return {Chart{run.label + throughput,
                time,
                {"Throughput (Mbit/s)", Spacing::kLinear, throughputs},
                steps(kInk, throughput_of(run))},
          Chart{"Video rate", time, rate, steps(series_colour(0), video_rate_mbit(run))},
          Chart{"PSNR (70 dB stands for lossless)",
                time,
                {"RGB PSNR (dB)", Spacing::kExact, psnr},
                steps(series_colour(1), quality_series(run, &PictureQuality::psnr_db))}};
}

}  // namespace

std::string paper_figure(std::span<const Run> runs) {
  Span throughputs{0, 0};
  Span rates{0, 0};
  Span psnr{30, kExactDb + 2};
  for (const Run& run : runs) {
    throughputs.to = std::fmax(throughputs.to, Sample(throughput_of(run), &Point::y).percentile(100));
    rates.to = std::fmax(rates.to, Sample(video_rate_mbit(run), &Point::y).percentile(100));
    psnr.from = std::fmin(
        psnr.from,
        std::floor(Sample(quality_series(run, &PictureQuality::psnr_db), &Point::y).percentile(0) / 10) * 10);
  }
  Drawing figure;
  Point corner;
  for (const Run& run : runs) {
    corner.y = 8;
    for (const Chart& chart : figure_column(run, throughputs, rates, psnr)) {
      const Panel panel = draw_chart(chart, kFigurePlot);
      figure.place(panel.drawing, corner);
      corner.y += panel.size.y;
    }
    corner.x += kFigurePlot.x;
  }
  return figure.to_svg(corner, "Channel throughput, video rate and PSNR against time");
}

}  // namespace airpane::lab
