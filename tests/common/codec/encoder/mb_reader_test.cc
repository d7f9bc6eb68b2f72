#include "common/codec/encoder/mb_reader.h"

#include <gtest/gtest.h>

#include <unordered_set>

#include "common/codec/encoder/cavlc.h"
#include "tests/common/codec/pictures/test_pictures.h"

namespace airpane::codec {
namespace {

uint64_t hash_of(const Image& picture) {
  static const MbReader reader;
  uint64_t hash = 0;
  reader.hash(picture.view(), {}, {&hash, 1});
  return hash;
}

TEST(MbHash, SeesEveryColourBitAndNoOther) {
  for (const Size size : {Size{16, 16}, Size{5, 3}}) {
    Image picture = test::make_picture(test::Content::kText, size, 1);
    const uint64_t original = hash_of(picture);
    std::unordered_set<uint64_t> seen{original};
    for (Pixel& pixel : std::span(picture.mutable_view().pixels, size.area())) {
      for (Pixel bit = 1; bit != 0; bit <<= 1) {
        pixel ^= bit;
        const uint64_t hash = hash_of(picture);
        ASSERT_TRUE((bit & kColourBits) != 0 ? seen.insert(hash).second : hash == original);
        pixel ^= bit;
      }
    }
  }
}

// Marks that move keep every plain sum the same.
TEST(MbHash, TellsApartAllPlacesOfTwoDots) {
  Image picture({kMbSize, kMbSize});
  Pixel* pixels = picture.mutable_view().pixels;
  std::unordered_set<uint64_t> seen;
  for (int first = 0; first < kMbSize * kMbSize; ++first) {
    for (int second = 0; second < first; ++second) {
      pixels[first] = pixels[second] = 0x800000;
      ASSERT_TRUE(seen.insert(hash_of(picture)).second);
      pixels[first] = pixels[second] = 0;
    }
  }
}

TEST(ZeroRunTable, HoldsTheCodesOfEveryMask) {
  for (unsigned mask = 1; mask < 0xffff; ++mask) {
    std::vector<int> positions;
    for (int position = kBlockPositions - 1; position >= 0; --position) {
      if ((mask >> position & 1) != 0) positions.push_back(position);
    }
    const int count = std::popcount(mask);
    int zeros = positions[0] + 1 - count;
    BitString expected{kTotalZeros[count - 1][zeros].bits, kTotalZeros[count - 1][zeros].length};
    for (size_t nth = 1; nth < positions.size() && zeros > 0; ++nth) {
      const int run = positions[nth - 1] - positions[nth] - 1;
      const Code code = kRunBefore[std::min(zeros, 7) - 1][run];
      expected = expected + BitString{code.bits, code.length};
      zeros -= run;
    }
    const BitString actual = code_book().zero_runs(mask);
    ASSERT_TRUE(actual.value == expected.value && actual.length == expected.length) << mask;
  }
}

}  // namespace
}  // namespace airpane::codec
