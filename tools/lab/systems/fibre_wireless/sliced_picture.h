// An intra picture in packets of whole slices, and what a receiver makes of those that arrive.
#pragma once

#include <vector>

#include "common/base/image.h"
#include "common/base/units.h"
#include "common/codec/format.h"

namespace airpane::lab {

struct Slicing {
  codec::Qp qp;
  size_t packet_bytes = 3000;
  // Imitates flexible macroblock ordering: each MB is a slice, and a packet holds only one colour of a
  // checkerboard. So a lost MB's neighbours are in other packets.
  bool scattered = false;
};

struct SlicePacket {
  std::vector<Bytes> slices;
  size_t bytes = 0;
};

std::vector<SlicePacket> slice_picture(ImageView picture, const Slicing& slicing);

enum class Concealment { kOldPixels, kInterpolation };

// `screen` holds the last picture, and gets this one.
void show_packets(const std::vector<const SlicePacket*>& arrived, Concealment concealment, Image& screen);

}  // namespace airpane::lab
