#pragma once

#include "tools/lab/systems/shared/study_options.h"
#include "tools/lab/systems/shared/study_report.h"

namespace airpane::lab {

StudyReport study_layers(const StudyOptions& options);

}  // namespace airpane::lab
