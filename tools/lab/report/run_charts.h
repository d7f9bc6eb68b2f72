// The report's charts. Those against time show the first repeat of each group.
#pragma once

#include <span>
#include <vector>

#include "tools/lab/report/chart.h"
#include "tools/lab/report/summary.h"

namespace airpane::lab {

// Latency, rate, quantiser, PSNR and SSIM, on one time axis.
std::vector<Chart> time_charts(std::span<const Group> groups, const SummaryOptions& options);
// The whole distribution and its tail, over all repeats.
std::vector<Chart> distribution_charts(std::span<const Group> groups, const SummaryOptions& options);
BarChart stage_chart(std::span<const Group> groups);
// None unless the groups are one sweep over numbers.
std::vector<Chart> sweep_charts(std::span<const Group> groups);

}  // namespace airpane::lab
