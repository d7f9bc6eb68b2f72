#pragma once

#include "tools/lab/systems/shared/study_options.h"
#include "tools/lab/systems/shared/study_report.h"

namespace airpane::lab {

StudyReport study_fibre_wireless(const StudyOptions& options);

}  // namespace airpane::lab
