#include "common/codec/film_encoder/survey.h"

#include <cmath>
#include <numeric>

#include "common/base/random.h"
#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec::film {
namespace {

// Enough to predict a size within about a tenth, for a twentieth of a 1080p picture's time.
constexpr int kMostSites = 256;
// The sites are searched before the picture's quantiser is chosen.
constexpr Qp kSurveyQp{28};
// What noise and quantisation leave of any prediction, twice over.
constexpr int kNoiseSad = 2 * 3 * kMbSize * kMbSize;
// What an MB takes beside its levels and its vector.
constexpr float kSkippedMbBits = 0.4F, kInterMbBits = 5, kIntraMbBits = 14;

// Stands in for intra prediction, which needs the coded neighbours.
void predict_flat(const MbBytes& source, MbBytes& prediction) {
  const int luma = std::accumulate(std::begin(source.luma), std::end(source.luma), 0);
  std::ranges::fill(prediction.luma, static_cast<uint8_t>(luma / std::ssize(source.luma)));
  copy_rows<kChromaRows>(source.chroma, 0, prediction.chroma, kMbSize);
}

}  // namespace

Survey::Survey(const PictureStore& store)
    : store_(store),
      grid_(store.grid()),
      cell_side_(static_cast<int>(std::ceil(std::sqrt(static_cast<double>(grid_.count()) / kMostSites)))),
      cell_columns_((grid_.columns + cell_side_ - 1) / cell_side_),
      last_vectors_(static_cast<size_t>(grid_.count())),
      search_(store),
      chooser_(store.kernels()) {
  // The same place in each cell could follow a pattern in the picture.
  Random random(1);
  for (int row = 0; row < grid_.rows; row += cell_side_) {
    for (int column = 0; column < grid_.columns; column += cell_side_) {
      const int width = std::min(cell_side_, grid_.columns - column),
                height = std::min(cell_side_, grid_.rows - row);
      sites_.push_back({.at = {column + random.between(0, width - 1), row + random.between(0, height - 1)},
                        .weight = width * height});
    }
  }
}

void Survey::take(ImageView pixels, int range) {
  MotionVector last_seed;
  for (Site& site : sites_) {
    convert_mbs(store_.kernels(), pixels, site.at, 1, &site.source);
    visit(site, last_seed, range);
    last_seed = site.seed;
  }
}

void Survey::visit(Site& site, MotionVector last_seed, int range) {
  predict_flat(site.source, site.prediction);
  site.intra = true;
  if (range == 0) return;
  const auto [column, row] = site.at;
  const MotionVector before = last_vector(column, row);
  search_.begin(site.source, site.at, before, QpTerms::of(kSurveyQp).sad_lambda);
  const int flat_sad =
      store_.kernels().packed_sad(site.source.luma, site.prediction.luma, sizeof site.source.luma);
  const MotionVector starts[] = {last_seed, site.seed, {}};
  search_.search(starts);
  // A wide search reads much memory, so it is kept for MBs that are hardly better predicted than flat.
  if (2 * search_.sad() > flat_sad + kNoiseSad) {
    const MotionVector far = search_.look_around(range);
    search_.search({&far, 1});
  }
  search_.refine();
  site.seed = search_.vector();
  // Neighbours are likely to agree as well as they did.
  site.vector_bits = vector_bits(before, last_vector(std::max(column - 1, 0), row));
  site.intra = flat_sad < search_.sad();
  if (site.intra) return;
  site.prediction = search_.prediction();
  store_.predict_chroma(site.at, site.seed, site.prediction.chroma, kMbSize);
}

DataSize Survey::estimate(Qp qp) {
  const QpTerms& terms = QpTerms::of(qp);
  double bits = 0;
  for (const Site& site : sites_) {
    Worth worth = chooser_.choose_luma(site.source.luma, site.prediction.luma, terms, scratch_);
    worth += chooser_.choose_chroma(site.source.chroma, site.prediction.chroma, terms, scratch_);
    const float inter = worth.bits > 0 ? kInterMbBits + static_cast<float>(site.vector_bits) : kSkippedMbBits;
    bits += static_cast<double>(worth.bits + (site.intra ? kIntraMbBits : inter)) * site.weight;
  }
  return DataSize::bits(std::llround(bits));
}

// The samples have left the cache by now, so each picture renews only a part of the sites.
double Survey::measure_error(ImageView pixels) {
  constexpr size_t kParts = 3;
  double sum = 0;
  for (size_t index = 0; index < sites_.size(); ++index) {
    Site& site = sites_[index];
    if (measurements_ == 0 || index % kParts == measurements_ % kParts)
      site.error = error_in_rgb(pixels, site.at);
    sum += site.error * site.weight;
  }
  ++measurements_;
  return sum / grid_.count();
}

double Survey::error_in_rgb(ImageView pixels, MbPosition at) const {
  Pixel decoded[kMbSize * kMbSize], source[kMbSize * kMbSize];
  store_.kernels().to_pixels(store_.reference().mb(at), kMbSize, decoded, kMbSize);
  const MbPixels padded(pixels, at);
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; ++x)
      source[y * kMbSize + x] = padded.pixels()[y * padded.stride() + x] & kColourBits;
  }
  const int error = store_.kernels().packed_ssd(reinterpret_cast<const uint8_t*>(decoded),
                                                reinterpret_cast<const uint8_t*>(source), sizeof source);
  return error / (3.0 * kMbSize * kMbSize);
}

std::array<MotionVector, 2> Survey::hints(MbPosition at) const {
  const auto cell = static_cast<size_t>(at.row / cell_side_ * cell_columns_ + at.column / cell_side_);
  return {sites_[cell].seed, last_vector(at.column + 1, at.row + 1)};
}

void Survey::remember(std::span<const MbInfo> infos) {
  std::ranges::transform(infos, last_vectors_.begin(), &MbInfo::vector);
}

MotionVector Survey::last_vector(int column, int row) const {
  return last_vectors_[static_cast<size_t>(std::min(row, grid_.rows - 1) * grid_.columns +
                                           std::min(column, grid_.columns - 1))];
}

}  // namespace airpane::codec::film
