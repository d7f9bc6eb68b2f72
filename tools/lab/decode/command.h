#pragma once

#include "common/base/command_line.h"

namespace airpane::lab {

// airpane-lab decode: an Annex B stream of ours, to raw bgr0 frames.
void add_decode_command(Command lab);

}  // namespace airpane::lab
