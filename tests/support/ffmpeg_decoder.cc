#include "tests/support/ffmpeg_decoder.h"

#include <algorithm>
#include <cstring>

#include "common/base/errors.h"
#include "common/base/process.h"
#include "common/codec/inter/planes.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {
namespace {

Image image_of_samples(const std::vector<int16_t>& samples, Size size) {
  const auto byte = [](int value) { return static_cast<Pixel>(std::clamp(value, 0, 255)); };
  Image image(size);
  Pixel* pixels = image.mutable_view().pixels;
  for (size_t i = 0, area = size.area(); i < area; ++i) {
    const int cg = samples[area + i] - codec::kMidSample;
    const int co = samples[2 * area + i] - codec::kMidSample;
    const int base = samples[i] - (cg >> 1);
    const int blue = base - (co >> 1);
    pixels[i] = byte(blue + co) << 16 | byte(base + cg) << 8 | byte(blue);
  }
  return image;
}

}  // namespace

std::vector<FfmpegPicture> decode_with_ffmpeg(ByteView stream, Size size) {
  const ScratchFolder folder;
  return decode_file_with_ffmpeg(
      folder.write("in.h264", {reinterpret_cast<const char*>(stream.data()), stream.size()}), size);
}

std::vector<FfmpegPicture> decode_file_with_ffmpeg(const std::string& path, Size size) {
  const ScratchFolder folder;
  Process ffmpeg({"ffmpeg", "-v", "error", "-nostdin", "-threads", "1", "-f", "h264", "-i", path, "-fps_mode",
                  "passthrough", "-pix_fmt", "yuv444p9le", "-f", "rawvideo", "-"},
                 {.output = folder.path("out"), .errors = folder.path("errors")});
  const bool succeeded = ffmpeg.wait(240s) == 0;
  const std::string errors = read_file(folder.path("errors"));
  if (!succeeded || !errors.empty()) throw Failure("ffmpeg did not accept the stream: {}", errors);

  const std::string raw = read_file(folder.path("out"));
  const size_t picture_bytes = codec::kPlanes * size.area() * sizeof(int16_t);
  if (raw.size() % picture_bytes != 0)
    throw Failure("ffmpeg's pictures are not {}x{}", size.width, size.height);
  std::vector<FfmpegPicture> pictures;
  for (size_t offset = 0; offset < raw.size(); offset += picture_bytes) {
    std::vector<int16_t> samples(codec::kPlanes * size.area());
    std::memcpy(samples.data(), raw.data() + offset, picture_bytes);
    pictures.push_back({image_of_samples(samples, size), std::move(samples)});
  }
  return pictures;
}

std::string first_difference(const FfmpegPicture& picture, const codec::Planes& ours) {
  const Size size = picture.image.size();
  const int16_t* theirs = picture.samples.data();
  for (int plane = 0; plane < codec::kPlanes; ++plane) {
    for (int y = 0; y < size.height; ++y, theirs += size.width) {
      const auto [their, our] = std::mismatch(theirs, theirs + size.width, ours.row(plane, y));
      if (their == theirs + size.width) continue;
      return fmt::format("plane {} at ({}, {}): ffmpeg has {}, we have {}", plane, their - theirs, y, *their,
                         *our);
    }
  }
  return "";
}

}  // namespace airpane::test
