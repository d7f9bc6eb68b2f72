// Whole pictures on each target, from slices to bgr0. An iteration is one picture.
#include <benchmark/benchmark.h>

#include <string>

#include "common/codec/decoder/decoder.h"
#include "common/codec/encoder/row_encoder.h"
#include "common/codec/syntax/slice_header.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

constexpr Size kFullHd{1920, 1080};
using Slices = std::vector<Bytes>;

Slices coded_picture(test::Content content, Qp qp, Size size = kFullHd, int mbs = INT32_MAX) {
  const Image picture = test::make_picture(content, size, 1);
  const MbGrid grid = MbGrid::of(size);
  RowEncoder encoder(size);
  encoder.use_slices(SliceKind::kIntra);
  for (int mb = 0; mb < std::min(mbs, grid.count()); ++mb)
    encoder.code_intra(picture.view(), position_of(grid, mb), qp);
  encoder.close_slice();
  Slices slices;
  encoder.take_slices(
      [&](const Slice& slice) { slices.emplace_back(slice.bytes.begin(), slice.bytes.end()); });
  return slices;
}

// Every MB has this vector and no residual.
Slices moved_picture(MotionVector vector) {
  const MbGrid grid = MbGrid::of(kFullHd);
  Slices slices;
  for (int row = 0; row < grid.rows; ++row) {
    BitWriter out(slices.emplace_back(1, kNalSlice));
    out.put(slice_header_bits({SliceKind::kPredicted, grid.row(row).first, kPictureQp}));
    for (int column = 0; column < grid.columns; ++column) {
      const MotionVector change = column == 0 ? vector : MotionVector{};
      out.put(unsigned_golomb(0) + unsigned_golomb(kMbTypeInter16x16) + signed_golomb(change.x) +
              signed_golomb(change.y) + unsigned_golomb(0));
    }
    out.finish();
  }
  return slices;
}

struct PictureCase {
  const char* name;
  StreamFormat format;
  Slices (*make)();
  int threads = 1;
  size_t slices_per_call = SIZE_MAX;
};

Slices lossy_photo() { return coded_picture(test::Content::kPhoto, Qp{30}); }

const PictureCase kPictureCases[] = {
    {"lossy", {kFullHd}, lossy_photo},
    {"lossy_two_threads", {kFullHd}, lossy_photo, 2},
    {"lossy_slice_by_slice", {kFullHd}, lossy_photo, 1, 1},
    {"lossy_two_threads_16_slices", {kFullHd}, lossy_photo, 2, 16},
    {"lossy_kept_as_reference", {kFullHd, true}, lossy_photo},
    {"lossy_8k",
     {kLargestPicture},
     [] { return coded_picture(test::Content::kPhoto, Qp{30}, kLargestPicture); }},
    {"lossless", {kFullHd}, [] { return coded_picture(test::Content::kPhoto, kLosslessQp); }},
    {"lossless_text", {kFullHd}, [] { return coded_picture(test::Content::kText, kLosslessQp); }},
    {"typing", {kFullHd, true}, [] { return coded_picture(test::Content::kText, kLosslessQp, kFullHd, 2); }},
    {"scroll",
     {kFullHd, true},
     [] {
       return moved_picture({0, 28});
     }},
    {"pan",
     {kFullHd, true},
     [] {
       return moved_picture({5, 2});
     }},
};

void decode_pictures(benchmark::State& state, const PictureCase& picture, SimdTarget target) {
  const Slices coded = picture.make();
  std::vector<Slice> slices;
  for (const Bytes& bytes : coded) slices.push_back({.bytes = bytes});
  Decoder decoder(picture.format, picture.threads, target);
  const auto decode_picture = [&] {
    decoder.finish_picture();
    for (std::span rest(slices); !rest.empty();) {
      const size_t count = std::min(rest.size(), picture.slices_per_call);
      if (!decoder.decode(rest.first(count))) state.SkipWithError("a slice was refused");
      rest = rest.subspan(count);
    }
  };
  // The first two pictures bring in the memory.
  decode_picture();
  decode_picture();
  for ([[maybe_unused]] auto iteration : state) decode_picture();
}

[[maybe_unused]] const bool kPicturesRegistered = [] {
  for (const PictureCase& picture : kPictureCases) {
    for (const SimdTarget target : supported_simd_targets()) {
      const std::string name = std::string("picture/") + picture.name + "/" + std::string(name_of(target));
      benchmark::RegisterBenchmark(name.c_str(), decode_pictures, picture, target)
          ->Unit(benchmark::kMillisecond)
          ->UseRealTime();
    }
  }
  return true;
}();

}  // namespace
}  // namespace airpane::codec
