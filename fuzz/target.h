// What a fuzz target is made of. Its one file defines LLVMFuzzerTestOneInput and seeds().
#pragma once

#include <string_view>
#include <vector>

#include "common/base/bytes.h"

namespace airpane::fuzz {

// Valid inputs to start from. They are made by the code under test, so they follow its formats.
std::vector<Bytes> seeds();

// Ends the run with a finding unless `holds`.
void require(bool holds, std::string_view promise);

}  // namespace airpane::fuzz
