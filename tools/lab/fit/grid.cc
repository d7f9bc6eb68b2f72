#include "tools/lab/fit/grid.h"

#include <algorithm>
#include <cmath>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/random.h"
#include "common/codec/decoder/decoder.h"
#include "tools/lab/fit/coding_pass.h"
#include "tools/lab/fit/steady_times.h"

namespace airpane::lab {
namespace {

constexpr int kQpsPerFitted = 4;

// Fills in all of the outcome but the time.
void measure_point(std::span<const Image> frames, GridPoint& point) {
  const Size size = frames.front().size();
  const auto counted = static_cast<double>(frames.size() - kWarmUpFrames);
  CodingPass pass(size, point.range, {point.qp});
  codec::Decoder decoder(pass.coder().format(), 1);
  sender::MotionTally tally;
  for (const Image& frame : frames) {
    pass.code(frame.view());
    if (!decoder.decode(pass.slices())) throw Failure("the encoder's stream does not decode");
    decoder.finish_picture();
    if (&frame < &frames[kWarmUpFrames]) continue;
    tally += pass.coder().motion_tally();
    point.outcome.squared_error += mean_squared_error(frame.view(), decoder.picture()) / counted;
    point.outcome.bits += pass.size() / DataSize::bits(size.area()) / counted;
  }
  if (tally.searched_mbs == 0)
    throw Failure(
        "these frames need no motion search: they are still, or move exactly. Try --skip or --frames");
  point.outcome.deviation = tally.residual_deviation();
  point.outcome.positions = static_cast<double>(tally.positions) / codec::MbGrid::of(size).count() / counted;
}

Duration time_point(std::span<const Image> frames, const GridPoint& point) {
  CodingPass pass(frames.front().size(), point.range, {point.qp});
  for (const Image& frame : frames.first(kWarmUpFrames)) pass.code(frame.view());
  Duration time{};
  for (const Image& frame : frames.subspan(kWarmUpFrames)) time += pass.code(frame.view());
  return time;
}

// In shuffled rounds, so that a slow spell falls on unrelated settings.
std::vector<Duration> time_points(std::span<const Image> frames, std::span<const GridPoint> points,
                                  int rounds) {
  Random random(1);
  std::vector<Timing> timings;
  for (int round = 1; round <= rounds; ++round) {
    logging::info("timing, {} of {}", round, rounds);
    for (const size_t index : shuffled_jobs(points.size(), random))
      timings.push_back({index, time_point(frames, points[index])});
  }
  return steady_times(timings, points.size());
}

}  // namespace

BitRate Grid::rate(const sender::Outcome& outcome) const {
  return BitRate::bps(outcome.bits * static_cast<double>(size.area()) / to_seconds(period));
}

Duration Grid::time(const sender::Outcome& outcome) const {
  return from_ms(outcome.microseconds * codec::MbGrid::of(size).count() / 1e3);
}

Grid measure_grid(std::span<const Image> frames, Duration period, const GridOptions& options) {
  Grid grid{frames.front().size(), period};
  for (int range = 1; range <= options.longest_range; range *= 2) {
    logging::info("coding with range {}", range);
    for (int qp = options.finest_qp; qp <= options.coarsest_qp; ++qp)
      measure_point(frames, grid.points.emplace_back(GridPoint{range, qp}));
  }
  const std::vector<Duration> times = time_points(frames, grid.points, options.repeats);
  const double mbs =
      codec::MbGrid::of(grid.size).count() * static_cast<double>(frames.size() - kWarmUpFrames);
  for (size_t index = 0; index < times.size(); ++index)
    grid.points[index].outcome.microseconds = to_ms(times[index]) * 1e3 / mbs;
  return grid;
}

sender::CodingModel fit_model(const Grid& grid) {
  std::vector<sender::Observation> observations;
  for (const GridPoint& point : grid.points) {
    if ((point.qp - grid.points.front().qp) % kQpsPerFitted == 0 || point.qp == grid.points.back().qp)
      observations.push_back({point.setting(), point.outcome});
  }
  return sender::CodingModel(observations);
}

double r_squared(const Grid& grid, const sender::CodingModel& model, double sender::Outcome::*part) {
  double mean = 0;
  for (const GridPoint& point : grid.points)
    mean += point.outcome.*part / static_cast<double>(grid.points.size());
  double misfit = 0;
  double spread = 0;
  for (const GridPoint& point : grid.points) {
    misfit += std::pow(point.outcome.*part - model.predict(point.setting()).*part, 2);
    spread += std::pow(point.outcome.*part - mean, 2);
  }
  return spread > 0 ? 1 - misfit / spread : 0;
}

}  // namespace airpane::lab
