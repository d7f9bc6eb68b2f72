// A few frames, coded at every search range and quantiser.
#pragma once

#include <span>
#include <vector>

#include "common/base/image.h"
#include "common/base/time.h"
#include "common/base/units.h"
#include "sender/budget/coding_model.h"

namespace airpane::lab {

// The first frame has no reference, and the second no vectors to start from, so neither counts.
inline constexpr size_t kWarmUpFrames = 2;

struct GridOptions {
  int longest_range = 64;  // the ranges are the powers of two up to this
  int finest_qp = 18;
  int coarsest_qp = 42;
  int repeats = 5;  // of each setting's timing
};

struct GridPoint {
  int range = 1;
  int qp = 0;
  sender::Outcome outcome;

  sender::Setting setting() const { return {static_cast<double>(range), sender::quantiser_step(qp)}; }
};

struct Grid {
  Size size;
  Duration period{};
  std::vector<GridPoint> points;  // by range, then by quantiser

  BitRate rate(const sender::Outcome& outcome) const;
  // For a frame, at full clock speed.
  Duration time(const sender::Outcome& outcome) const;
};

// The frames have one size, and outnumber kWarmUpFrames. Throws Failure if none is searched.
Grid measure_grid(std::span<const Image> frames, Duration period, const GridOptions& options);

// From every fourth quantiser, and the last, so that most of the grid tests the model.
sender::CodingModel fit_model(const Grid& grid);
// The share of the variance over the whole grid that the model explains.
double r_squared(const Grid& grid, const sender::CodingModel& model, double sender::Outcome::*part);

}  // namespace airpane::lab
