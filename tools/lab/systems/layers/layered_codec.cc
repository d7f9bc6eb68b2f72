#include "tools/lab/systems/layers/layered_codec.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "tools/lab/systems/layers/jpeg_ls.h"

namespace airpane::lab {
namespace {

// A strip starts with the length of its base layer.
using BaseLength = uint32_t;

// Beyond this nothing of a picture is left.
constexpr int kLargestNear = 63;
// The base layers aim at this share of the link, which leaves room for a busier frame.
constexpr double kBaseShare = 0.85;
// Size goes about as this power of the step, 2n + 1. It is steeper than most pictures', so n does not swing.
constexpr double kSizeExponent = -0.8;

}  // namespace

CodedStrip LayeredCodec::encode(ImageView strip, size_t /*room*/) {
  const ColourPlanes planes = to_colour_planes(strip);
  const Bytes base = encode_jpeg_ls(planes, kColourPlaneBits, near_);
  // CharLS does not show its encoder's reconstruction.
  ColourPlanes errors = planes;
  decode_jpeg_ls(base, errors);
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    std::ranges::transform(
        planes[plane].samples, errors[plane].samples, errors[plane].samples.begin(),
        [this](int exact, int rough) { return static_cast<int16_t>(exact - rough + near_); });
  }
  const Bytes second = encode_jpeg_ls(errors, static_cast<int>(std::bit_width(2U * near_)), 0);

  const auto length = static_cast<BaseLength>(base.size());
  CodedStrip coded{Bytes(sizeof length + base.size() + second.size())};
  std::memcpy(coded.bytes.data(), &length, sizeof length);
  std::ranges::copy(second, std::ranges::copy(base, coded.bytes.begin() + sizeof length).out);
  coded.ends = {sizeof length + base.size(), coded.bytes.size()};
  base_bytes_ += static_cast<double>(coded.ends.front());
  ++strips_;
  at_fullest();
  return coded;
}

ColourPlanes LayeredCodec::decode_planes(ByteView prefix, Size size) {
  BaseLength length = 0;
  std::memcpy(&length, prefix.data(), sizeof length);
  ColourPlanes planes;
  planes.fill(SamplePlane(size));
  const int near = decode_jpeg_ls(prefix.subspan(sizeof length, length), planes);
  const ByteView second = prefix.subspan(sizeof length + length);
  if (second.empty()) return planes;
  ColourPlanes errors = planes;
  decode_jpeg_ls(second, errors);
  for (size_t plane = 0; plane < planes.size(); ++plane) {
    std::ranges::transform(
        planes[plane].samples, errors[plane].samples, planes[plane].samples.begin(),
        [near](int rough, int error) { return static_cast<int16_t>(rough + error - near); });
  }
  return planes;
}

void LayeredCodec::decode(ByteView prefix, MutableImageView strip) {
  from_colour_planes(decode_planes(prefix, strip.size), strip);
}

void LayeredCodec::adapt(double room) {
  if (strips_ == 0 || room <= 0) return;
  const double step =
      (2 * near_ + 1) * std::pow(kBaseShare * room * strips_ / base_bytes_, 1 / kSizeExponent);
  near_ = static_cast<int>(std::clamp<double>(std::ceil((step - 1) / 2), 1, kLargestNear));
  base_bytes_ = 0;
  strips_ = 0;
}

}  // namespace airpane::lab
