#include "tests/support/ffmpeg_decoder.h"

#include <algorithm>
#include <cstring>

#include "common/base/errors.h"
#include "common/base/process.h"
#include "common/codec/film/colour.h"
#include "common/codec/film/picture.h"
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

std::string describe_difference(int plane, ptrdiff_t x, int y, int theirs, int ours) {
  return fmt::format("plane {} at ({}, {}): ffmpeg has {}, we have {}", plane, x, y, theirs, ours);
}

Image image_of_film(const std::vector<int16_t>& samples, Size size) {
  Image image(size);
  const int16_t* luma = samples.data();
  const int16_t* cb = luma + size.area();
  const int16_t* cr = cb + size.area() / 4;
  for (int y = 0; y < size.height; ++y) {
    Pixel* row = image.mutable_view().row(y);
    for (int x = 0; x < size.width; ++x) {
      const int at = y / 2 * (size.width / 2) + x / 2;
      row[x] = codec::film::colour::pixel_of(*luma++, cb[at], cr[at]);
    }
  }
  return image;
}

struct FormatRun {
  bool film;
  std::string_view bytes;
};

// The ffmpeg program converts all pictures to one pixel format, so each run of a profile is decoded apart.
std::vector<FormatRun> split_by_format(std::string_view stream) {
  constexpr std::string_view kSequenceStart{"\0\0\0\1\x67", 5};
  constexpr char kHighProfile = 100;
  const auto is_film = [&](size_t at) {
    return stream.substr(at + kSequenceStart.size()).starts_with(kHighProfile);
  };
  std::vector<FormatRun> runs;
  for (size_t first = 0, end = 0; first < stream.size(); first = end) {
    end = first;
    while (end < stream.size() && is_film(end) == is_film(first)) end = stream.find(kSequenceStart, end + 1);
    runs.push_back({is_film(first), stream.substr(first, end - first)});
  }
  return runs;
}

// Returns what it writes.
std::string run_ffmpeg(std::string_view stream, const char* pixel_format, const char* container,
                       const char* filter = "null") {
  const ScratchFolder folder;
  Process ffmpeg({"ffmpeg", "-v", "error", "-nostdin", "-threads", "1", "-f", "h264", "-i",
                  folder.write("in.h264", stream), "-fps_mode", "passthrough", "-vf", filter, "-pix_fmt",
                  pixel_format, "-f", container, "-"},
                 {.output = folder.path("out"), .errors = folder.path("errors")});
  const bool succeeded = ffmpeg.wait(240s) == 0;
  const std::string errors = read_file(folder.path("errors"));
  if (!succeeded || !errors.empty()) throw Failure("ffmpeg did not accept the stream: {}", errors);
  return read_file(folder.path("out"));
}

void decode_run(const FormatRun& run, Size size, std::vector<FfmpegPicture>& pictures) {
  const std::string raw = run_ffmpeg(run.bytes, run.film ? "yuvj420p" : "yuv444p9le", "rawvideo");
  const size_t count = codec::kPlanes * size.area() / (run.film ? 2 : 1);
  const size_t picture_bytes = run.film ? count : count * sizeof(int16_t);
  if (raw.size() % picture_bytes != 0)
    throw Failure("ffmpeg's pictures are not {}x{}", size.width, size.height);
  for (size_t offset = 0; offset < raw.size(); offset += picture_bytes) {
    std::vector<int16_t> samples(count);
    if (run.film) {
      std::copy_n(reinterpret_cast<const uint8_t*>(raw.data()) + offset, count, samples.begin());
    } else {
      std::memcpy(samples.data(), raw.data() + offset, picture_bytes);
    }
    pictures.push_back({(run.film ? image_of_film : image_of_samples)(samples, size), std::move(samples)});
  }
}

std::vector<FfmpegPicture> decode_stream(std::string_view stream, Size size) {
  const std::vector<FormatRun> runs = split_by_format(stream);
  if (runs.empty()) throw Failure("the stream is empty");
  // It must take the changes of format too. FFmpeg 7's scaler refuses YCgCo, so the pictures are relabelled.
  if (runs.size() > 1) run_ffmpeg(stream, "gray", "null", "setparams=colorspace=bt709");
  std::vector<FfmpegPicture> pictures;
  for (const FormatRun& run : runs) decode_run(run, size, pictures);
  return pictures;
}

}  // namespace

std::vector<FfmpegPicture> decode_with_ffmpeg(ByteView stream, Size size) {
  return decode_stream({reinterpret_cast<const char*>(stream.data()), stream.size()}, size);
}

std::vector<FfmpegPicture> decode_file_with_ffmpeg(const std::string& path, Size size) {
  return decode_stream(read_file(path), size);
}

std::string first_difference(const FfmpegPicture& picture, const codec::film::Picture& ours) {
  const codec::film::ConstArea area = ours.mb({0, 0});
  const int16_t* theirs = picture.samples.data();
  for (int plane = 0; plane < codec::kPlanes; ++plane) {
    const int step = plane == 0 ? 1 : 2;
    const uint8_t* first = plane == 0 ? area.luma : area.chroma + plane - 1;
    const Size size{picture.image.size().width / step, picture.image.size().height / step};
    for (int i = 0; i < size.width * size.height; ++i, ++theirs) {
      const int x = i % size.width, y = i / size.width, our = first[y * area.stride + x * step];
      if (our != *theirs) return describe_difference(plane, x, y, *theirs, our);
    }
  }
  return "";
}

std::string first_difference(const FfmpegPicture& picture, const codec::Planes& ours) {
  const Size size = picture.image.size();
  const int16_t* theirs = picture.samples.data();
  for (int plane = 0; plane < codec::kPlanes; ++plane) {
    for (int y = 0; y < size.height; ++y, theirs += size.width) {
      const auto [their, our] = std::mismatch(theirs, theirs + size.width, ours.row(plane, y));
      if (their == theirs + size.width) continue;
      return describe_difference(plane, their - theirs, y, *their, *our);
    }
  }
  return "";
}

}  // namespace airpane::test
