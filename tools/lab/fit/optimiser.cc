#include "tools/lab/fit/optimiser.h"

#include <nlopt.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <new>

namespace airpane::lab {
namespace {

constexpr size_t kMostTrials = 20;

// The range's base-2 logarithm, and the quantiser. In these, the model's logarithms are nearly straight.
using Place = std::array<double, 2>;
using Surface = std::function<double(Place)>;

Place place_of(const GridPoint& point) { return {std::log2(point.range), static_cast<double>(point.qp)}; }

double evaluate(unsigned /*dimensions*/, const double* at, double* gradient, void* context) {
  constexpr double kNudge = 1e-3;
  const Surface& surface = *static_cast<const Surface*>(context);
  if (gradient != nullptr) {
    gradient[0] = (surface({at[0] + kNudge, at[1]}) - surface({at[0] - kNudge, at[1]})) / (2 * kNudge);
    gradient[1] = (surface({at[0], at[1] + kNudge}) - surface({at[0], at[1] - kNudge})) / (2 * kNudge);
  }
  return surface({at[0], at[1]});
}

// These three are logarithms of a share of the limit, so they are positive where it is broken.
double rate_excess(const Grid& grid, const sender::Outcome& outcome, const CodingLimits& limits) {
  return std::log(grid.rate(outcome) / limits.rate);
}

double time_excess(const Grid& grid, const sender::Outcome& outcome, const CodingLimits& limits) {
  return std::log(to_seconds(grid.time(outcome)) / to_seconds(limits.time_at_full_speed()));
}

double excess(const Grid& grid, const sender::Outcome& outcome, const CodingLimits& limits) {
  return std::max({0.0, rate_excess(grid, outcome, limits), time_excess(grid, outcome, limits)});
}

Place solve_model(const Grid& grid, const sender::CodingModel& model, const CodingLimits& limits) {
  const auto predict = [&](Place at) {
    return model.predict({std::exp2(at[0]), sender::quantiser_step(at[1])});
  };
  Surface distortion = [&](Place at) { return std::log(predict(at).squared_error); };
  Surface rate = [&](Place at) { return rate_excess(grid, predict(at), limits); };
  Surface time = [&](Place at) { return time_excess(grid, predict(at), limits); };

  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> solver(nlopt_create(NLOPT_LD_SLSQP, 2),
                                                                      nlopt_destroy);
  if (!solver) throw std::bad_alloc();
  const Place lowest = place_of(grid.points.front());
  const Place highest = place_of(grid.points.back());
  nlopt_set_lower_bounds(solver.get(), lowest.data());
  nlopt_set_upper_bounds(solver.get(), highest.data());
  nlopt_set_min_objective(solver.get(), evaluate, &distortion);
  nlopt_add_inequality_constraint(solver.get(), evaluate, &rate, 1e-4);
  nlopt_add_inequality_constraint(solver.get(), evaluate, &time, 1e-4);
  nlopt_set_xtol_abs1(solver.get(), 1e-3);
  nlopt_set_maxeval(solver.get(), 200);
  Place at{(lowest[0] + highest[0]) / 2, highest[1]};
  double least = 0;
  // However it ends, `at` is the best that it found, and a trial judges that.
  nlopt_optimize(solver.get(), at.data(), &least);
  return at;
}

// Of the grid's points around `at`, the best by the model; or the one that breaks the limits least.
const GridPoint& round_to_grid(const Grid& grid, const sender::CodingModel& model, const CodingLimits& limits,
                               Place at) {
  constexpr double kReach = 1.01;
  return *std::ranges::min_element(grid.points, {}, [&](const GridPoint& point) {
    const Place place = place_of(point);
    if (std::abs(place[0] - at[0]) > kReach || std::abs(place[1] - at[1]) > kReach) return Place{HUGE_VAL, 0};
    const sender::Outcome outcome = model.predict(point.setting());
    return Place{excess(grid, outcome, limits), outcome.squared_error};
  });
}

// In steps of the quantiser. Doubling the range changes much less than one of those.
double distance(const GridPoint& a, const GridPoint& b) {
  return std::abs(a.qp - b.qp) + 0.2 * std::abs(place_of(a)[0] - place_of(b)[0]);
}

// The untried point that is likeliest to keep to the limits, of those that may well beat `best`. Each is
// judged from the trial nearest to it, as the model errs alike for neighbours.
const GridPoint* close_call(const Grid& grid, sender::CodingModel model, const CodingLimits& limits,
                            const std::optional<GridPoint>& best, std::span<const GridPoint* const> tried) {
  constexpr double kModelError = 0.04;   // and as much again for each step from a trial
  constexpr double kWorthATrial = 0.98;  // of the distortion
  const double to_beat = best ? kWorthATrial * best->outcome.squared_error : HUGE_VAL;
  const GridPoint* likeliest = nullptr;
  double least = kModelError;
  for (const GridPoint& point : grid.points) {
    const GridPoint& known = **std::ranges::min_element(
        tried, {}, [&](const GridPoint* trial) { return distance(*trial, point); });
    if (&known == &point) continue;
    model.correct({known.setting(), known.outcome}, 1);
    const sender::Outcome outcome = model.predict(point.setting());
    const double over = excess(grid, outcome, limits) / (1 + std::min(distance(known, point), 2.0));
    const double hoped_for =
        outcome.squared_error * (1 - 2 * kModelError * std::min(distance(known, point), 1.0));
    if (over >= least || hoped_for >= to_beat) continue;
    least = over;
    likeliest = &point;
  }
  return likeliest;
}

void keep_if_better(std::optional<GridPoint>& best, const GridPoint& point, const Grid& grid,
                    const CodingLimits& limits) {
  if (excess(grid, point.outcome, limits) > 0) return;
  if (!best || point.outcome.squared_error < best->outcome.squared_error) best = point;
}

}  // namespace

OptimiserAnswer optimise(const Grid& grid, sender::CodingModel model, const CodingLimits& limits) {
  std::optional<GridPoint> best;
  std::vector<const GridPoint*> tried;
  while (tried.size() < kMostTrials) {
    const GridPoint* point = &round_to_grid(grid, model, limits, solve_model(grid, model, limits));
    if (std::ranges::count(tried, point) > 0) point = close_call(grid, model, limits, best, tried);
    if (point == nullptr) break;
    tried.push_back(point);
    keep_if_better(best, *point, grid, limits);
    model.correct({point->setting(), point->outcome}, 1);
  }
  return {best, static_cast<int>(tried.size())};
}

std::optional<GridPoint> best_on_grid(const Grid& grid, const CodingLimits& limits) {
  std::optional<GridPoint> best;
  for (const GridPoint& point : grid.points) keep_if_better(best, point, grid, limits);
  return best;
}

}  // namespace airpane::lab
