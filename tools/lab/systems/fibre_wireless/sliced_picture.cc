#include "tools/lab/systems/fibre_wireless/sliced_picture.h"

#include "common/base/errors.h"
#include "common/codec/decoder/decoder.h"
#include "common/codec/encoder/row_encoder.h"
#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {
namespace {

Rect area_of_mb(int mb, Size size) {
  const codec::MbPosition at = codec::position_of(codec::MbGrid::of(size), mb);
  return intersection({at.column * codec::kMbSize, at.row * codec::kMbSize, codec::kMbSize, codec::kMbSize},
                      Rect::of(size));
}

std::vector<codec::MbPosition> sending_order(codec::MbGrid grid, bool scattered) {
  std::vector<codec::MbPosition> order;
  for (int colour = 0; colour < (scattered ? 2 : 1); ++colour) {
    for (int mb = 0; mb < grid.count(); ++mb) {
      const codec::MbPosition at = codec::position_of(grid, mb);
      if (!scattered || (at.column + at.row) % 2 == colour) order.push_back(at);
    }
  }
  return order;
}

// Left, right, above and below.
using KnownSides = std::array<bool, 4>;

// Each pixel is a mean of the nearest one on each known side, weighted by the inverse of its distance.
void interpolate_mb(MutableImageView picture, Rect area, KnownSides known) {
  for (int y = area.y; y < area.bottom(); ++y) {
    for (int x = area.x; x < area.right(); ++x) {
      float red = 0, green = 0, blue = 0, total = 0;
      const auto add = [&](int from_x, int from_y) {
        const Pixel pixel = picture.row(from_y)[from_x];
        const float weight = 1 / static_cast<float>(std::abs(from_x - x) + std::abs(from_y - y));
        red += weight * static_cast<float>(red_of(pixel));
        green += weight * static_cast<float>(green_of(pixel));
        blue += weight * static_cast<float>(blue_of(pixel));
        total += weight;
      };
      if (known[0]) add(area.x - 1, y);
      if (known[1]) add(area.right(), y);
      if (known[2]) add(x, area.y - 1);
      if (known[3]) add(x, area.bottom());
      const auto mean = [total](float sum) { return static_cast<int>((2 * sum + total) / (2 * total)); };
      picture.row(y)[x] = clipped_pixel(mean(red), mean(green), mean(blue));
    }
  }
}

// From the edges of each hole inwards.
void interpolate_holes(MutableImageView picture, Bytes known) {
  const codec::MbGrid grid = codec::MbGrid::of(picture.size);
  for (Bytes before; before != known;) {
    before = known;
    for (int mb = 0; mb < grid.count(); ++mb) {
      if (before[mb] != 0) continue;
      const codec::MbPosition at = codec::position_of(grid, mb);
      const KnownSides sides{at.column > 0 && before[mb - 1] != 0,
                             at.column + 1 < grid.columns && before[mb + 1] != 0,
                             at.row > 0 && before[mb - grid.columns] != 0,
                             at.row + 1 < grid.rows && before[mb + grid.columns] != 0};
      if (sides == KnownSides{}) continue;
      interpolate_mb(picture, area_of_mb(mb, picture.size), sides);
      known[mb] = 1;
    }
  }
}

}  // namespace

std::vector<SlicePacket> slice_picture(ImageView picture, const Slicing& slicing) {
  codec::RowEncoder encoder(picture.size);
  std::vector<SlicePacket> packets;
  DataSize packed;
  const auto close_packet = [&] {
    encoder.close_slice();
    SlicePacket packet;
    encoder.take_slices([&](const codec::Slice& slice) {
      packet.slices.emplace_back(slice.bytes.begin(), slice.bytes.end());
      packet.bytes += slice.bytes.size();
    });
    if (packet.bytes > 0) packets.push_back(std::move(packet));
    packed = encoder.written();
  };
  for (const codec::MbPosition at : sending_order(codec::MbGrid::of(picture.size), slicing.scattered)) {
    const DataSize before = encoder.written();
    encoder.code_intra(picture, at, slicing.qp);
    // The next MB will be about as large as this one.
    const DataSize after = encoder.written();
    if (after - packed + (after - before) > DataSize::bytes(slicing.packet_bytes)) close_packet();
  }
  close_packet();
  return packets;
}

void show_packets(const std::vector<const SlicePacket*>& arrived, Concealment concealment, Image& screen) {
  std::vector<codec::Slice> slices;
  for (const SlicePacket* packet : arrived) {
    for (const Bytes& bytes : packet->slices) slices.push_back({.bytes = bytes});
  }
  codec::Decoder decoder({screen.size()}, 1);
  if (!decoder.decode(slices)) throw Failure("the encoder's stream does not decode");
  decoder.finish_picture();
  Bytes known(codec::MbGrid::of(screen.size()).count());
  for (const codec::Slice& slice : slices) {
    for (int mb = slice.mbs.first; mb < slice.mbs.end(); ++mb) {
      const Rect area = area_of_mb(mb, screen.size());
      copy_pixels(decoder.picture().crop(area), screen.mutable_view().crop(area));
      known[mb] = 1;
    }
  }
  if (concealment == Concealment::kInterpolation) interpolate_holes(screen.mutable_view(), std::move(known));
}

}  // namespace airpane::lab
