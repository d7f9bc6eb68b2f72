#pragma once

#include "tests/common/codec/random_stream/random_stream.h"

namespace airpane::test {

// What random_picture() gives for the film format.
std::vector<OwnedSlice> random_film_picture(Random& random, codec::MbGrid grid, bool idr, Levels levels);

}  // namespace airpane::test
