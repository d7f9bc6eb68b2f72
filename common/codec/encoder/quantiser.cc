#include "common/codec/encoder/quantiser.h"

#include <array>

namespace airpane::codec {
namespace {

// What is added before rounding down, in steps.
constexpr double kIntraRounding = 0.37;
constexpr double kDcRounding = 0.4;
constexpr double kInterRounding = 0.17;

constexpr PlaneQuantiser make_plane_quantiser(int qp, double rounding) {
  const int octave = qp / 6;
  PlaneQuantiser made{};
  for (int kind = 0; kind < 3; ++kind) {
    const int factor = (2 * kQuantScale[qp % 6][kind] + (1 << octave)) >> (octave + 1);
    made.factor[kind] = static_cast<int16_t>(factor);
    made.shrink[kind] = static_cast<int16_t>(((0.5 - rounding) * 32768 + factor / 2.0) / factor);
    made.scale[kind] = kDequantScale[qp % 6][kind] << octave;
  }
  made.dc_factor = kQuantScale[qp % 6][0];
  made.dc_shift = 17 + octave;
  made.dc_rounding = static_cast<int32_t>(kDcRounding * (1 << made.dc_shift));
  return made;
}

constexpr std::array<Quantiser, kQpCount> make_quantisers(double rounding) {
  std::array<Quantiser, kQpCount> made{};
  for (int qp = 1; qp < kQpCount; ++qp) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      made[static_cast<size_t>(qp)].planes[plane] = make_plane_quantiser(plane_qp(Qp{qp}, plane), rounding);
    }
  }
  return made;
}

constexpr auto kIntraQuantisers = make_quantisers(kIntraRounding);
constexpr auto kInterQuantisers = make_quantisers(kInterRounding);

}  // namespace

const Quantiser& intra_quantiser(Qp qp) { return kIntraQuantisers[static_cast<size_t>(qp.value)]; }
const Quantiser& inter_quantiser(Qp qp) { return kInterQuantisers[static_cast<size_t>(qp.value)]; }

}  // namespace airpane::codec
