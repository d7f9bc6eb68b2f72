#pragma once

#include "tools/lab/systems/shared/study_options.h"
#include "tools/lab/systems/shared/study_report.h"

namespace airpane::lab {

StudyReport study_wyner_ziv(const StudyOptions& options);

}  // namespace airpane::lab
