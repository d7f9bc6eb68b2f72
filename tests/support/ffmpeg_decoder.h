// The ffmpeg program as the judge of our streams.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/image.h"

namespace airpane::codec {
class Planes;
namespace film {
class Picture;
}
}  // namespace airpane::codec

namespace airpane::test {

struct FfmpegPicture {
  Image image;                   // after our inverse of YCoCg-R, or of BT.601
  std::vector<int16_t> samples;  // 9-bit Y, Cg and Co, or a film's Y, Cb and Cr; cropped to the image
};

// Every picture of an Annex B stream must have `size`. Throws Failure if ffmpeg reports any error.
std::vector<FfmpegPicture> decode_with_ffmpeg(ByteView stream, Size size);
std::vector<FfmpegPicture> decode_file_with_ffmpeg(const std::string& path, Size size);

// Describes the first sample that differs, or is empty. `ours` may come from Decoder::samples().
std::string first_difference(const FfmpegPicture& picture, const codec::Planes& ours);
std::string first_difference(const FfmpegPicture& picture, const codec::film::Picture& ours);

}  // namespace airpane::test
