#include "tools/lab/systems/wyner_ziv/wyner_ziv_codec.h"

#include <bit>
#include <cmath>
#include <functional>

namespace airpane::lab {
namespace {

// Each band's lowest and highest value.
constexpr DataSize kBandHeaders = DataSize::bits(kBands * 2 * 12);
// Low frequencies first.
constexpr std::array<int, kBands> kZigzag{0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15};
// The model is never surer than this logarithm of the odds, as real errors have heavier tails.
constexpr double kSurestLogOdds = 11;

// DC is never negative, so it is uniform. AC gets a bin of twice the width around zero.
int quantise_coefficient(int value, int step) { return value / step; }
double bin_start(int index, int step) { return (index > 0 ? index * step : index * step - step + 1) - 0.5; }

int planes_of(const WynerZivBand& band) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(band.highest - band.lowest)));
}

// Leaves each value as its distance from the lowest.
WynerZivBand quantise_band(std::vector<int>& values, int step) {
  for (int& value : values) value = quantise_coefficient(value, step);
  const auto [lowest, highest] = std::ranges::minmax(values);
  for (int& value : values) value -= lowest;
  return {lowest, highest};
}

Bytes bit_plane(const std::vector<int>& values, int bit) {
  Bytes bits(values.size());
  std::ranges::transform(values, bits.begin(),
                         [bit](int value) { return static_cast<uint8_t>(value >> bit & 1); });
  return bits;
}

struct Laplace {
  double centre;
  double scale;

  // The logarithm of twice the chance of an interval. It stays finite far out in the tails.
  double log_mass(double from, double to) const {
    const double distance = std::max(from - centre, centre - to);
    if (distance >= 0) return std::log1p(-std::exp((from - to) / scale)) - distance / scale;
    return std::log(2 - std::exp((from - centre) / scale) - std::exp((centre - to) / scale));
  }

  double centroid(double from, double to) const {
    const double inset = scale - (to - from) / std::expm1((to - from) / scale);
    if (centre <= from) return from + inset;
    if (centre >= to) return to - inset;
    const double below = std::exp((from - centre) / scale), above = std::exp((centre - to) / scale);
    return centre + ((centre - from + scale) * below - (to - centre + scale) * above) / (2 - below - above);
  }
};

// A Laplacian for each coefficient. Its scale starts from how far the two neighbours disagree in that
// band and that block, and follows how wrong the block's guess has been in the bands decoded so far.
class NoiseModel {
 public:
  NoiseModel(const SideInformation& side, int step)
      : guess_(to_bands(side.guess)),
        disagreement_(to_bands(side.disagreement)),
        // Rounding, and the neighbours' own quantisation, which their disagreement does not show.
        least_scale_(0.3 + 0.1 * step),
        expected_(guess_[0].size(), 2 * least_scale_),
        seen_(expected_) {}

  std::vector<Laplace> band(int index) {
    const std::vector<int>& differences = disagreement_[index];
    double mean = 0;
    for (const int difference : differences) mean += std::abs(difference);
    mean /= static_cast<double>(differences.size());
    std::vector<Laplace> models;
    for (size_t block = 0; block < differences.size(); ++block) {
      // The guess is halfway between the two, and the band and the block count alike.
      const double scale = least_scale_ + (mean + std::abs(differences[block])) / 4;
      models.push_back(
          {1.0 * guess_[index][block], std::max(scale * seen_[block] / expected_[block], least_scale_)});
      expected_[block] += scale;
    }
    return models;
  }

  // `width` is that of the bin. What it hides is taken to be as large as the model said.
  void learn(size_t block, const Laplace& model, double value, double width) {
    seen_[block] += std::max(std::abs(value - model.centre), std::min(model.scale, (width - 1) / 4));
  }

 private:
  Bands guess_;
  Bands disagreement_;
  double least_scale_;
  std::vector<double> expected_;
  std::vector<double> seen_;
};

using PlaneSource = std::function<Bytes(int band, int bit, std::span<const float> odds)>;

// Bit by bit. Returns the values' distances from the band's lowest, and adds to the ideal length.
std::vector<int> recover_band(const WynerZivFrame& frame, int index, const std::vector<Laplace>& models,
                              const PlaneSource& source, double& ideal_bits) {
  const WynerZivBand& band = frame.bands[index];
  const auto edge = [&](int offset) {
    return bin_start(std::min(band.lowest + offset, band.highest + 1), frame.step);
  };
  std::vector<int> offsets(models.size());
  std::vector<float> odds(models.size());
  for (int bit = planes_of(band) - 1; bit >= 0; --bit) {
    for (size_t i = 0; i < models.size(); ++i) {
      const double from = edge(offsets[i]), middle = edge(offsets[i] + (1 << bit)),
                   to = edge(offsets[i] + (2 << bit));
      const double log_odds =
          to > middle ? models[i].log_mass(from, middle) - models[i].log_mass(middle, to) : kSurestLogOdds;
      odds[i] = static_cast<float>(std::exp(std::clamp(log_odds, -kSurestLogOdds, kSurestLogOdds)));
    }
    const Bytes bits = source(index, bit, odds);
    for (size_t i = 0; i < models.size(); ++i) {
      offsets[i] |= bits[i] << bit;
      ideal_bits += std::log2(1.0 + (bits[i] != 0 ? odds[i] : 1 / odds[i]));
    }
  }
  return offsets;
}

// Sets `plane` and `ideal`.
void recover_frame(const WynerZivFrame& frame, const SideInformation& side, const PlaneSource& source,
                   WynerZivDecoding& decoding) {
  NoiseModel noise(side, frame.step);
  Bands bands;
  double ideal_bits = 0;
  for (const int index : kZigzag) {
    const std::vector<Laplace> models = noise.band(index);
    bands[index] = recover_band(frame, index, models, source, ideal_bits);
    for (size_t block = 0; block < models.size(); ++block) {
      const int bin = frame.bands[index].lowest + bands[index][block];
      const double from = bin_start(bin, frame.step), to = bin_start(bin + 1, frame.step);
      const double value = std::clamp(models[block].centroid(from, to), from + 0.5, to - 0.5);
      bands[index][block] = static_cast<int>(std::lround(value));
      noise.learn(block, models[block], value, to - from);
    }
  }
  decoding.plane = from_bands(bands, side.guess.size);
  decoding.ideal = kBandHeaders + DataSize::bits(std::llround(ideal_bits));
}

}  // namespace

WynerZivFrame WynerZivCodec::encode(const SamplePlane& plane, int step) const {
  WynerZivFrame frame{step};
  Bands bands = to_bands(plane);
  for (int index = 0; index < kBands; ++index) {
    WynerZivBand& band = frame.bands[index] = quantise_band(bands[index], step);
    for (int bit = planes_of(band) - 1; bit >= 0; --bit)
      band.planes.push_back(code_.encode(bit_plane(bands[index], bit)));
  }
  return frame;
}

WynerZivDecoding WynerZivCodec::decode(const WynerZivFrame& frame, const SideInformation& side) const {
  WynerZivDecoding decoding{.size = kBandHeaders};
  const auto ask = [&](int band, int bit, std::span<const float> odds) {
    SyndromeDecoding plane = code_.decode(odds, frame.bands[band].planes.rbegin()[bit]);
    decoding.size += DataSize::bits(plane.bits_sent);
    decoding.requests += plane.requests;
    return std::move(plane.bits);
  };
  recover_frame(frame, side, ask, decoding);
  return decoding;
}

DataSize WynerZivCodec::ideal_size(const SamplePlane& plane, int step, const SideInformation& side) {
  WynerZivFrame frame{step};
  Bands bands = to_bands(plane);
  for (int index = 0; index < kBands; ++index) frame.bands[index] = quantise_band(bands[index], step);
  WynerZivDecoding decoding;
  const auto tell = [&](int band, int bit, std::span<const float> /*odds*/) {
    return bit_plane(bands[band], bit);
  };
  recover_frame(frame, side, tell, decoding);
  return decoding.ideal;
}

}  // namespace airpane::lab
