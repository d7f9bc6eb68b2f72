#include "tools/lab/systems/layers/jpeg_ls.h"

#include <charls/charls.h>

#include <cstring>

#include "common/base/errors.h"

namespace airpane::lab {
namespace {

// CharLS takes a byte for a sample of up to 8 bits, and two above that.
size_t bytes_per_sample(int bits) { return bits > 8 ? 2 : 1; }

}  // namespace

Bytes encode_jpeg_ls(std::span<const SamplePlane> planes, int bits, int near) {
  const Size size = planes.front().size;
  const size_t plane_bytes = size.area() * bytes_per_sample(bits);
  Bytes source(planes.size() * plane_bytes);
  for (uint8_t* out = source.data(); const SamplePlane& plane : planes) {
    if (bits > 8) {
      std::memcpy(out, plane.samples.data(), plane_bytes);
    } else {
      std::ranges::transform(plane.samples, out, [](int sample) { return static_cast<uint8_t>(sample); });
    }
    out += plane_bytes;
  }
  charls::jpegls_encoder encoder;
  encoder
      .frame_info({static_cast<uint32_t>(size.width), static_cast<uint32_t>(size.height), bits,
                   static_cast<int32_t>(planes.size())})
      .near_lossless(near);
  // CharLS's own estimate is too small for noise.
  Bytes coded(encoder.estimated_destination_size() + source.size() / 2);
  encoder.destination(coded);
  coded.resize(encoder.encode(source));
  return coded;
}

int decode_jpeg_ls(ByteView bytes, std::span<SamplePlane> planes) {
  charls::jpegls_decoder decoder;
  decoder.source(bytes.data(), bytes.size()).read_header();
  const int bits = decoder.frame_info().bits_per_sample;
  const int near = decoder.near_lossless();
  const size_t plane_bytes = planes.front().size.area() * bytes_per_sample(bits);
  Bytes decoded(decoder.destination_size());
  if (decoded.size() != planes.size() * plane_bytes) throw Failure("the JPEG-LS picture has another size");
  decoder.decode(decoded);
  for (const uint8_t* in = decoded.data(); SamplePlane & plane : planes) {
    if (bits > 8) {
      std::memcpy(plane.samples.data(), in, plane_bytes);
    } else {
      std::copy_n(in, plane_bytes, plane.samples.begin());
    }
    in += plane_bytes;
  }
  return near;
}

}  // namespace airpane::lab
