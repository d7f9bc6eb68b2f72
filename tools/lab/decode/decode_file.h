#pragma once

#include <cstdint>
#include <string>

#include "common/base/geometry.h"

namespace airpane::lab {

// A path of "-" is the standard input or output.
struct DecodeJob {
  std::string input;
  std::string output;
  int threads = 1;
};

struct DecodeSummary {
  int64_t frames = 0;
  Size size;  // of the last frame
};

// Throws Failure at the first frame that is not whole, once those before it are written.
// The output is left alone until there is a frame for it.
DecodeSummary decode_file(const DecodeJob& job);

}  // namespace airpane::lab
