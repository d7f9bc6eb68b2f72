#pragma once

#include "tools/lab/systems/shared/study_options.h"
#include "tools/lab/systems/shared/study_report.h"

namespace airpane::lab {

StudyReport study_progressive(const StudyOptions& options);

}  // namespace airpane::lab
