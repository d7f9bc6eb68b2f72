#include "common/codec/film_encoder/level_chooser.h"

#include <bit>
#include <cmath>
#include <vector>

namespace airpane::codec::film {
namespace {

// Errors here are in squares of kStep's unit, and bits in sixteenths.
constexpr int kBit = 16;
// The squared error, in steps, that a bit is worth.
constexpr float kLambdaInSteps = 0.09F;
constexpr int kErrorPerBit = static_cast<int>(kLambdaInSteps * kStep * kStep);

// What CABAC takes for the parts of a block, on average.
struct LevelPrices {
  int block;  // to say that it has levels, and where they end
  int level;  // a level of 1, with its place and sign
  int zero;   // each before the last level
};
constexpr LevelPrices kLumaPrices{32, 56, 6};
constexpr LevelPrices kIntraPrices{16, 40, 4};
constexpr LevelPrices kDcPrices{32, 48, 10};
constexpr LevelPrices kAcPrices{48, 56, 8};
// What a larger level adds.
constexpr uint8_t kLargerLevelPrices[] = {0,   0,   32,  52,  68,  82,  94,  104,
                                          113, 121, 128, 135, 141, 147, 153, 176};
// Once one block has AC levels, all eight must say whether they do.
constexpr int kAnyAcPrice = 64;

// A smaller coefficient never repays a level of 1.
constexpr int kLeastCoefficient = 11;
// A little under half a step, as the lower of two levels is cheaper.
constexpr int kRounding = 6;

// Scan positions, from a byte of a tile's mask.
constexpr auto kLumaPositions = [] {
  std::array<std::array<uint64_t, 256>, kBlockSize> positions{};
  for (size_t position = 0; position < kLumaScan.size(); ++position) {
    for (size_t marks = 0; marks < 256; ++marks) {
      if ((marks >> kLumaScan[position] % kMbSize & 1) != 0)
        positions[kLumaScan[position] / kMbSize][marks] |= uint64_t{1} << position;
    }
  }
  return positions;
}();

// For each offset in a chroma tile, 16 * its index in CodedMb::ac + its scan position. DC has position 15.
constexpr auto kAcPlaces = [] {
  std::array<uint8_t, std::size(Tile{}.at)> places{};
  for (int index = 0; index < kChromaPlanes * kBlocksPerMb; ++index) {
    const auto first = static_cast<size_t>(chroma_offset(index / kBlocksPerMb, index % kBlocksPerMb, 0, 0));
    places[first] = static_cast<uint8_t>(16 * index + 15);
    for (int position = 0; position < std::ssize(kAcScan); ++position) {
      places[first + kAcScan[static_cast<size_t>(position)]] = static_cast<uint8_t>(16 * index + position);
    }
  }
  return places;
}();

// In this file's units. The profit is the error saved, times kBit, less the price of the bits.
struct Yield {
  int64_t profit = 0;
  int bits = 0;

  void add(Yield more) { *this = {profit + more.profit, bits + more.bits}; }
  Worth worth(const QpTerms& terms) const {
    return {static_cast<float>(profit) * terms.squared_step / (kStep * kStep * kBit),
            static_cast<float>(bits) / kBit};
  }
};

// A Yield above a count of levels, in one number. So one addition sums all three, and one comparison of
// profits picks all three.
constexpr int kCountBits = 7, kProfitShift = 24;
constexpr int64_t score_of(int saved_error, int bits) {
  return (int64_t{saved_error} * kBit - bits * kErrorPerBit) * (int64_t{1} << kProfitShift) +
         (bits << kCountBits);
}

constexpr int level_of(int size) { return (size + kRounding) >> kStepBits; }
static_assert(level_of(kLeastCoefficient) == 1);

// By a coefficient's size. A larger one is always kept.
constexpr int kLargestCounted = 64 * kStep;
constexpr auto kLevelScores = [] {
  std::array<int64_t, kLargestCounted + 1> scores{};
  for (int size = kLeastCoefficient; size <= kLargestCounted; ++size) {
    const int level = level_of(size), left = size - level * kStep;
    scores[static_cast<size_t>(size)] =
        score_of(size * size - left * left, kLargerLevelPrices[std::min(level, 15)]) + 1;
  }
  return scores;
}();

// Quantises the coefficients at `positions`, and ends the block where that gains most.
template <typename Scan>
[[gnu::always_inline]] inline Yield choose_levels(const int16_t* coefficients, const Scan& scan,
                                                  uint64_t positions, const LevelPrices& prices,
                                                  Levels& levels) {
  constexpr int64_t kNoProfit = (int64_t{1} << kProfitShift) - 1;
  int64_t best = kNoProfit, sum = score_of(0, prices.block + prices.zero);
  for (size_t count = 0; positions != 0; positions &= positions - 1, ++count) {
    const int position = std::countr_zero(positions);
    const int coefficient = coefficients[scan[static_cast<size_t>(position)]];
    const int sign = coefficient >> 31, size = (coefficient ^ sign) - sign;
    levels.positions[count] = static_cast<uint8_t>(position);
    levels.values[count] = static_cast<int16_t>((level_of(size) ^ sign) - sign);
    sum += kLevelScores[static_cast<size_t>(std::min(size, kLargestCounted))] +
           score_of(0, prices.level - prices.zero);
    best = std::max(best, sum + position * score_of(0, prices.zero));
  }
  best &= -int64_t{best != kNoProfit};
  levels.count = static_cast<int>(best % (1 << kCountBits));
  return {best >> kProfitShift, static_cast<int>((best & kNoProfit) >> kCountBits)};
}

[[gnu::always_inline]] inline Yield choose_block(const Tile& tile, const TileMask& mask, int block,
                                                 const LevelPrices& prices, CodedMb& mb) {
  constexpr uint64_t kLeftBlock = 0x00ff'00ff'00ff'00ff;
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(mask);
  if (((halves[0] | halves[1]) >> block % 2 * kBlockSize & kLeftBlock) == 0) return {};
  uint64_t positions = 0;
#pragma GCC unroll 8
  for (size_t row = 0; row < mask.size(); ++row)
    positions |= kLumaPositions[row][mask[row] >> block % 2 * kBlockSize & 255];
  const Yield yield =
      choose_levels(tile.at + luma_offset(block, 0, 0), kLumaScan, positions, prices, mb.luma[block]);
  mb.info.coded_luma |= static_cast<uint8_t>(int{yield.profit > 0} << block);
  return yield;
}

Yield choose_dc(const Tile& tile, int plane, CodedMb& mb) {
  std::array<int, kBlocksPerMb> corners{};
  for (int block = 0; block < kBlocksPerMb; ++block)
    corners[static_cast<size_t>(block)] = tile.at[chroma_offset(plane, block, 0, 0)];
  int16_t coefficients[kBlocksPerMb];
  uint64_t positions = 0;
  int position = 0;
  for (const int sum : hadamard(corners)) {
    coefficients[position] = static_cast<int16_t>(sum / 2);
    positions |= uint64_t{std::abs(sum) >= 2 * kLeastCoefficient} << position++;
  }
  if (positions == 0) return {};
  constexpr std::array<uint8_t, kBlocksPerMb> kInOrder{0, 1, 2, 3};
  const Yield yield = choose_levels(coefficients, kInOrder, positions, kDcPrices, mb.dc[plane]);
  mb.info.coded_dc |= static_cast<uint8_t>(int{yield.profit > 0} << plane);
  return yield;
}

Yield choose_ac(const Tile& tile, const TileMask& mask, CodedMb& mb) {
  constexpr uint64_t kAllButDc = ~uint64_t{0x0303};
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(mask);
  if (((halves[0] | halves[1]) & kAllButDc) == 0) return {};
  uint16_t positions[kChromaPlanes * kBlocksPerMb] = {};
  unsigned blocks = 0;
  for (size_t half = 0; half < halves.size(); ++half) {
    for (uint64_t marks = halves[half] & kAllButDc; marks != 0; marks &= marks - 1) {
      const unsigned place = kAcPlaces[64 * half + static_cast<size_t>(std::countr_zero(marks))];
      positions[place / 16] |= static_cast<uint16_t>(1 << place % 16);
      blocks |= 1U << place / 16;
    }
  }
  Yield total{-kAnyAcPrice * kErrorPerBit, kAnyAcPrice};
  int coded = 0;
  for (; blocks != 0; blocks &= blocks - 1) {
    const int index = std::countr_zero(blocks);
    const int16_t* coefficients = tile.at + chroma_offset(index / kBlocksPerMb, index % kBlocksPerMb, 0, 0);
    const Yield yield = choose_levels(coefficients, kAcScan, positions[index], kAcPrices, mb.ac[index]);
    coded |= int{yield.profit > 0} << index;
    total.add(yield);
  }
  if (total.profit <= 0) return {};
  mb.info.coded_ac = static_cast<uint8_t>(coded);
  return total;
}

// `raw_per_level`: what the forward transform gives for the samples that one level decodes to.
uint16_t scale_for(double raw_per_level) {
  return static_cast<uint16_t>(std::lround(kStep * 16384 / raw_per_level));
}

QpTerms make_terms(int qp) {
  // A forward basis function times its inverse, by frequency.
  constexpr double kLumaGains[] = {8, 578.0 / 64, 5, 578.0 / 64}, kChromaGains[] = {4, 5};
  const double step = std::exp2((qp - 4) / 6.0), lambda = kLambdaInSteps * step * step;
  QpTerms terms{.qp = {qp},
                .squared_step = static_cast<float>(step * step),
                .lambda = static_cast<float>(lambda),
                .sad_lambda = static_cast<int>(16 * std::sqrt(lambda))};
  terms.luma.least = terms.chroma.least = static_cast<int16_t>(kLeastCoefficient);
  const int chroma = chroma_qp(qp);
  for (int at = 0; at < std::ssize(terms.luma.scales); ++at) {
    int u = at / kMbSize, v = at % kBlockSize;
    terms.luma.scales[at] =
        scale_for((luma_norm(qp, u, v) << qp / 6) * kLumaGains[u % 4] * kLumaGains[v % 4] / 256);
    u %= 4;
    v /= 2;
    terms.chroma.scales[at] =
        scale_for((chroma_norm(chroma, u, v) << chroma / 6) * kChromaGains[u % 2] * kChromaGains[v % 2] / 64);
  }
  return terms;
}

}  // namespace

const QpTerms& QpTerms::of(Qp qp) {
  static const std::vector<QpTerms> kAll = [] {
    std::vector<QpTerms> all;
    for (int each = kFinestFilmQp.value; each <= kCoarsestFilmQp.value; ++each)
      all.push_back(make_terms(each));
    return all;
  }();
  return kAll[static_cast<size_t>(std::clamp(qp, kFinestFilmQp, kCoarsestFilmQp).value -
                                  kFinestFilmQp.value)];
}

Worth LevelChooser::choose_luma(const uint8_t* source, const uint8_t* prediction, const QpTerms& terms,
                                CodedMb& mb) {
  constexpr int kLowerHalf = kBlockSize * kMbSize;
  const TileMask masks[] = {
      kernels_.transform_luma(source, prediction, terms.luma, tiles_[0]),
      kernels_.transform_luma(source + kLowerHalf, prediction + kLowerHalf, terms.luma, tiles_[1])};
  mb.info.coded_luma = 0;
  if (std::bit_cast<std::array<uint64_t, 4>>(masks) == std::array<uint64_t, 4>{}) return {};
  Yield total;
#pragma GCC unroll 4
  for (int block = 0; block < kBlocksPerMb; ++block)
    total.add(choose_block(tiles_[block / 2], masks[block / 2], block, kLumaPrices, mb));
  return total.worth(terms);
}

Worth LevelChooser::choose_intra_block(const uint8_t* source, const uint8_t* prediction, int block,
                                       const QpTerms& terms, CodedMb& mb) {
  const int half = block / 2 * kBlockSize * kMbSize;
  const TileMask mask = kernels_.transform_luma(source + half, prediction + half, terms.luma, tiles_[0]);
  return choose_block(tiles_[0], mask, block, kIntraPrices, mb).worth(terms);
}

// Counting in chroma's own finer step gives its errors the greater weight that they should have.
Worth LevelChooser::choose_chroma(const uint8_t* source, const uint8_t* prediction, const QpTerms& terms,
                                  CodedMb& mb) {
  const TileMask mask = kernels_.transform_chroma(source, prediction, terms.chroma, tiles_[0]);
  mb.info.coded_dc = mb.info.coded_ac = 0;
  Yield total = choose_ac(tiles_[0], mask, mb);
  for (int plane = 0; plane < kChromaPlanes; ++plane) total.add(choose_dc(tiles_[0], plane, mb));
  return total.worth(terms);
}

}  // namespace airpane::codec::film
