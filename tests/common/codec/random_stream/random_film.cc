#include "tests/common/codec/random_stream/random_film.h"

#include <algorithm>
#include <cmath>

#include "common/codec/film/intra_prediction.h"
#include "common/codec/film/slice_writer.h"

namespace airpane::test {
namespace {

namespace film = codec::film;

class RandomFilmMbs {
 public:
  RandomFilmMbs(Random& random, Levels levels) : random_(random), large_(levels == Levels::kLarge) {}

  int any_qp() { return random_.between(large_ ? 0 : 16, codec::kCoarsestFilmQp.value); }

  film::CodedMb& make(const film::Neighbours& near, bool predicted, int slice_qp) {
    mb_.info = {};
    if (predicted && random_.chance(0.3)) return mb_;
    mb_.info.qp = static_cast<uint8_t>(random_.chance(0.3) ? any_qp() : slice_qp);
    if (predicted && random_.chance(0.7)) {
      make_inter(near);
    } else if (random_.chance(0.9)) {
      make_intra(near);
    } else {
      mb_.info = film::kPcmMb;
      for (uint8_t& sample : mb_.pcm.luma) sample = static_cast<uint8_t>(random_.between(120, 126));
      for (uint8_t& sample : mb_.pcm.chroma) sample = static_cast<uint8_t>(random_.next());
      return mb_;
    }
    mb_.info.coded_luma = fill(mb_.luma, film::kLumaBlock.size);
    mb_.info.coded_dc = fill(mb_.dc, film::kDcBlock.size);
    mb_.info.coded_ac = fill(mb_.ac, film::kAcBlock.size);
    return mb_;
  }

 private:
  void make_inter(const film::Neighbours& near) {
    const int reach = random_.chance(0.1) ? film::kLongestVector : random_.between(0, 12);
    const auto moved = [&](int from) {
      return std::clamp(from + random_.between(-reach, reach), -film::kLongestVector, film::kLongestVector);
    };
    const codec::MotionVector from =
        random_.chance(0.7) ? film::predicted_vector(near) : codec::MotionVector{};
    mb_.info.type = film::MbType::kInter;
    mb_.info.vector = {moved(from.x), moved(from.y)};
  }

  template <typename Mode>
  Mode any_mode(film::Sides sides, int count) {
    while (true) {
      const auto mode = static_cast<Mode>(random_.between(0, count - 1));
      if (sides.allow(mode)) return mode;
    }
  }

  void make_intra(const film::Neighbours& near) {
    mb_.info.type = film::MbType::kIntra;
    int block = 0;
    for (film::LumaMode& mode : mb_.info.modes) {
      mode = any_mode<film::LumaMode>(film::Sides::of_block(near, block++), film::kLumaModes);
    }
    mb_.info.chroma_mode = any_mode<film::ChromaMode>(film::Sides::of_block(near, 0), film::kChromaModes);
  }

  // Returns a bit for each block with levels.
  uint8_t fill(std::span<film::Levels> blocks, int size) {
    const double share = random_.chance(0.4) ? 0 : random_.uniform();
    unsigned coded = 0;
    for (size_t i = 0; i < blocks.size(); ++i) {
      if (!random_.chance(share)) continue;
      fill_block(blocks[i], size);
      coded |= unsigned{blocks[i].count > 0} << i;
    }
    return static_cast<uint8_t>(coded);
  }

  // The levels' sum is bounded, as the standard lets no step of a transform leave 16 bits. Small ones
  // leave the picture smooth enough for the loop filter to act.
  void fill_block(film::Levels& block, int size) {
    int room = std::max(1, static_cast<int>((large_ ? 450 : 60) / std::exp2(mb_.info.qp / 6.0)));
    const double density = std::pow(random_.uniform(), 3);
    block.count = 0;
    for (int position = 0; position < size && room > 0; ++position) {
      if (!random_.chance(std::max(density, 1.0 / size))) continue;
      const int level = random_.between(1, random_.chance(0.1) ? room : std::min(room, 2));
      room -= level;
      block.positions[block.count] = static_cast<uint8_t>(position);
      block.values[block.count++] = static_cast<int16_t>(random_.chance(0.5) ? level : -level);
    }
  }

  Random& random_;
  bool large_;
  film::CodedMb mb_{};
};

}  // namespace

std::vector<OwnedSlice> random_film_picture(Random& random, codec::MbGrid grid, bool idr, Levels levels) {
  using codec::SliceKind;
  RandomFilmMbs mbs(random, levels);
  std::vector<film::MbInfo> infos(static_cast<size_t>(grid.count()));
  film::SliceWriter writer;
  std::vector<OwnedSlice> slices;
  for (int first = 0; first < grid.count(); first = slices.back().mbs.end()) {
    const codec::MbRange range{first, std::min(random.between(1, 4 * grid.columns), grid.count() - first)};
    const SliceKind later_kind = random.chance(0.15) ? SliceKind::kIntra : SliceKind::kPredicted;
    const SliceKind kind = idr ? SliceKind::kIdr : later_kind;
    const int qp = mbs.any_qp();
    writer.open(kind, first, {qp});
    for (int mb = first; mb < range.end(); ++mb) {
      const auto near = film::Neighbours::of(infos.data(), grid, position_of(grid, mb), first);
      film::CodedMb& coded = mbs.make(near, kind == SliceKind::kPredicted, qp);
      writer.write(near, coded);
      infos[static_cast<size_t>(mb)] = coded.info;
    }
    const ByteView bytes = writer.close();
    slices.push_back({range, {bytes.begin(), bytes.end()}});
  }
  return slices;
}

}  // namespace airpane::test
