#pragma once

#include "tools/lab/compare/contest.h"
#include "tools/lab/systems/shared/study_report.h"

namespace airpane::lab {

// Runs every contender. The report's one table is `contenders`. `link` describes the link, for its heading.
StudyReport compare_contenders(Contest contest, const std::string& link);

}  // namespace airpane::lab
