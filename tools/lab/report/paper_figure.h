#pragma once

#include <span>
#include <string>

#include "tools/lab/report/run.h"

namespace airpane::lab {

// A standalone SVG in the manner of the paper's Figure 2: a column for each run, under its label, with
// the channel's throughput, the video rate and PSNR. The columns share their scales.
std::string paper_figure(std::span<const Run> runs);

}  // namespace airpane::lab
