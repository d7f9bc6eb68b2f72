#include <gtest/gtest.h>

#include "common/base/errors.h"
#include "common/codec/stream/stream_reader.h"
#include "common/codec/stream/stream_writer.h"
#include "tests/common/codec/every_target.h"
#include "tests/common/codec/random_stream/random_stream.h"

namespace airpane::codec {
namespace {

Bytes mostly_zeros(Random& random, int size, double share_of_zeros) {
  Bytes bytes(static_cast<size_t>(size));
  for (uint8_t& byte : bytes)
    byte = static_cast<uint8_t>(random.chance(share_of_zeros) ? 0 : random.between(1, 5));
  return bytes;
}

Bytes copy_of(ByteView bytes) { return {bytes.begin(), bytes.end()}; }

Bytes joined(const std::vector<Bytes>& parts) {
  Bytes whole;
  for (const Bytes& part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

using MarkerSearch = testing::TestWithParam<SimdTarget>;

TEST_P(MarkerSearch, MatchesPlain) {
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    const Bytes bytes = mostly_zeros(random, round % 200, 0.12);
    ASSERT_EQ(marker_finder_for(GetParam())(bytes), plain_find_marker(bytes));
  }
}

AIRPANE_TEST_EVERY_TARGET(MarkerSearch);

TEST(AnnexB, EscapesEachMarker) {
  Bytes stream;
  append_nal(Bytes{9, 0, 0, 0, 0, 0, 1, 0, 0, 3, 0, 0, 4}, plain_find_marker, stream);
  EXPECT_EQ(stream, (Bytes{0, 0, 1, 9, 0, 0, 3, 0, 0, 3, 0, 1, 0, 0, 3, 3, 0, 0, 4}));
}

TEST(AnnexB, UnitsReadBackHoweverTheBytesArrive) {
  Random random(2);
  std::vector<Bytes> units;
  Bytes stream;
  for (int i = 0; i < 40; ++i) {
    Bytes& unit = units.emplace_back(mostly_zeros(random, i == 20 ? 150'000 : i * i, 0.5));
    unit.push_back(0x80);
    append_nal(unit, plain_find_marker, stream);
    stream.resize(stream.size() + static_cast<size_t>(i % 4));
  }
  for (const size_t bytes_per_read : {size_t{1}, size_t{77}, SIZE_MAX}) {
    NalReader reader(read_from(stream, bytes_per_read));
    for (const Bytes& unit : units) {
      const NalReader::Place place = reader.next().value();
      ASSERT_EQ(copy_of(reader.bytes(place)), unit);
      reader.release_before(place.offset);
    }
    EXPECT_FALSE(reader.next());
  }
}

TEST(StreamWriter, GivesTheSameBytesForAnyOrderOfArrival) {
  const StreamFormat format{{200, 40}, true};
  Random random(3);
  StreamWriter forwards;
  StreamWriter backwards;
  forwards.restart(format);
  backwards.restart(format);
  for (const bool idr : {true, false, false}) {
    const auto slices = test::random_picture(random, format, idr, test::Levels::kLarge);
    for (size_t i = 0; i < slices.size(); ++i) {
      forwards.add(slices[i].view());
      backwards.add(slices[slices.size() - 1 - i].view());
    }
    EXPECT_EQ(copy_of(forwards.finish_picture()), copy_of(backwards.finish_picture()));
  }
}

TEST(StreamWriter, NumbersPicturesAndTellsIdrPicturesApart) {
  const StreamFormat formats[] = {{{16, 16}}, {{16, 16}}, {{33, 1}, true}};
  StreamWriter writer;
  std::vector<Bytes> pictures;
  for (const StreamFormat format : formats) {
    writer.restart({{99, 99}});
    writer.restart(format);
    pictures.push_back(copy_of(writer.finish_picture()));
  }
  for (int i = 0; i < 20; ++i) pictures.push_back(copy_of(writer.finish_picture()));

  const Bytes stream = joined(pictures);
  StreamReader reader(read_from(stream));
  for (int i = 0; i < 23; ++i) {
    const CodedPicture picture = reader.next_picture().value();
    EXPECT_EQ(picture.idr, i < 3);
    EXPECT_EQ(picture.format, formats[std::min(i, 2)]);
    EXPECT_EQ(parse_slice_header(picture.slices[0].bytes)->number, i < 3 ? i % 2 : (i - 2) % 16);
  }
  EXPECT_FALSE(reader.next_picture());
}

TEST(StreamReader, GivesWholePicturesBeforeItReportsAFault) {
  StreamWriter writer;
  writer.restart({{32, 32}});
  std::vector<Bytes> pictures(3);
  for (Bytes& picture : pictures) picture = copy_of(writer.finish_picture());
  const Bytes note = {0, 0, 1, 6, 5, 1, 7, 0x80};
  for (const Bytes& fault : {pictures[2], Bytes{0, 0, 1}, Bytes{0, 0, 1, 0x67, 100, 0x80}, Bytes{0, 0, 2}}) {
    const Bytes stream = joined({note, pictures[0], note, fault});
    StreamReader reader(read_from(stream));
    EXPECT_EQ(reader.next_picture().value().slices.size(), 2U);
    EXPECT_THROW(reader.next_picture(), Failure);
  }
  EXPECT_THROW(StreamReader(read_from(pictures[1])).next_picture(), Failure);
}

}  // namespace
}  // namespace airpane::codec
