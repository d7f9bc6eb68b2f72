#pragma once

#include "common/base/command_line.h"

namespace airpane::lab {

void add_compare_command(Command lab);

}  // namespace airpane::lab
