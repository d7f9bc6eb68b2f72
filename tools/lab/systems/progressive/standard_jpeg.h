// What libjpeg gives: the standard's tables, and ordinary progressive JPEG to measure pTiny by.
#pragma once

#include <array>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/image.h"

namespace airpane::lab {

struct JpegTables {
  std::array<int, 64> steps;    // row by row
  std::vector<int> dc_lengths;  // of each category's Huffman code
};

// Luma's, then chroma's.
std::array<JpegTables, 2> standard_jpeg_tables();

// A whole picture in 4:2:0, with optimised tables. Quality runs from 1 to 100.
Bytes encode_progressive_jpeg(ImageView picture, int quality);
Image decode_jpeg(ByteView bytes);

}  // namespace airpane::lab
