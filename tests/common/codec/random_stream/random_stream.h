// Valid slices of random syntax. They reach parts of the subset that our encoder seldom or never uses.
#pragma once

#include <vector>

#include "common/base/random.h"
#include "common/codec/format.h"

namespace airpane::test {

enum class Levels {
  kSmall,  // lossy and lossless. No sample nears its limits, where FFmpeg's bypass wraps round
  kLarge,  // lossy, with escapes and clipping
};

struct OwnedSlice {
  codec::MbRange mbs;
  Bytes bytes;

  codec::Slice view() const { return {mbs, bytes}; }
};

// Slices that cover the whole picture, in order.
std::vector<OwnedSlice> random_picture(Random& random, codec::StreamFormat format, bool idr, Levels levels);

}  // namespace airpane::test
