// The deblocking filter (H.264, 8.7). It crosses slice boundaries, and every edge lies on the 8x8 grid.
#pragma once

#include <span>

#include "common/codec/film/kernels.h"

namespace airpane::codec::film {

// Rows must be filtered in order. It also changes the lowest three lines of the row above.
void filter_row(const FilmKernels& kernels, std::span<const MbInfo> infos, MbGrid grid, int row,
                Picture& picture);

}  // namespace airpane::codec::film
