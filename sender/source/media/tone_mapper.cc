// The curves and matrices are those of ITU-R BT.2100, BT.2087 and BT.2408.
#include "sender/source/media/tone_mapper.h"

#include <cmath>

namespace airpane::sender {
namespace {

constexpr double kWhiteNits = 203;
constexpr double kPeakNits = 1000;  // HLG's nominal display, and the usual master for PQ
constexpr double kHlgSystemGamma = 1.2;
constexpr double kScreenGamma = 2.2;
// Light below this passes unchanged. All above it is pressed into the rest of the range.
constexpr float kKnee = 0.4F;

using Matrix = std::array<std::array<float, 3>, 3>;
constexpr Matrix kSameColours = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr Matrix kBt2020ToBt709 = {
    {{1.6605F, -0.5876F, -0.0728F}, {-0.1246F, 1.1329F, -0.0083F}, {-0.0182F, -0.1006F, 1.1187F}}};

double hlg_scene_light(double signal) {
  constexpr double kA = 0.17883277, kB = 0.28466892, kC = 0.55991073;
  return signal <= 0.5 ? signal * signal / 3 : (std::exp((signal - kC) / kA) + kB) / 12;
}

double pq_nits(double signal) {
  constexpr double kM1 = 2610.0 / 16384, kM2 = 2523.0 / 32, kC1 = 107.0 / 128, kC2 = 2413.0 / 128,
                   kC3 = 2392.0 / 128;
  const double power = std::pow(signal, 1 / kM2);
  return 10000 * std::pow(std::max(power - kC1, 0.0) / (kC2 - kC3 * power), 1 / kM1);
}

double light_of(AVColorTransferCharacteristic transfer, double signal) {
  if (transfer == AVCOL_TRC_ARIB_STD_B67) return hlg_scene_light(signal) * kPeakNits / kWhiteNits;
  if (transfer == AVCOL_TRC_SMPTE2084) return pq_nits(signal) / kWhiteNits;
  return std::pow(signal, kScreenGamma);
}

bool is_hdr(AVColorTransferCharacteristic transfer) {
  return transfer == AVCOL_TRC_ARIB_STD_B67 || transfer == AVCOL_TRC_SMPTE2084;
}

const uint16_t* samples_of(const AVFrame& frame, int plane, int x, int y) {
  return reinterpret_cast<const uint16_t*>(frame.data[plane] + ptrdiff_t{y} * frame.linesize[plane]) + x;
}

}  // namespace

bool needs_tone_mapping(const AVFrame& frame) {
  return is_hdr(frame.color_trc) || frame.color_primaries == AVCOL_PRI_BT2020;
}

ToneMapper::ToneMapper(AVColorTransferCharacteristic transfer, AVColorPrimaries primaries)
    : knee_(is_hdr(transfer) ? kKnee : 1), is_wide_(primaries != AVCOL_PRI_BT709) {
  for (size_t level = 0; level < kLevels; ++level) {
    const double signal = static_cast<double>(level) / (kLevels - 1);
    light_[level] = static_cast<float>(light_of(transfer, signal));
    // The standard takes the gain from true luminance. Luma is close, and spares a pass.
    luma_gain_[level] = static_cast<float>(
        transfer == AVCOL_TRC_ARIB_STD_B67 ? std::pow(hlg_scene_light(signal), kHlgSystemGamma - 1) : 1);
    encoded_[level] = static_cast<uint8_t>(std::lround(255 * std::pow(signal, 2 / kScreenGamma)));
  }
}

void ToneMapper::convert(const AVFrame& from, MutableImageView to) const {
  Run light;
  for (int y = 0; y < to.size.height; ++y) {
    for (int x = 0; x < to.size.width; x += kRun) {
      const auto count = static_cast<size_t>(std::min(int{kRun}, to.size.width - x));
      read_light(from, x, y, count, light);
      write_pixels(light, count, to.row(y) + x);
    }
  }
}

// Here and below, arithmetic and table look-ups have separate loops, so that the former is vectorised.
void ToneMapper::read_light(const AVFrame& from, int x, int y, size_t count, Run& light) const {
  constexpr float kTop = kLevels - 1;
  const uint16_t* luma = samples_of(from, 0, x, y);
  const uint16_t* blue_difference = samples_of(from, 1, x / 2, y / 2);
  const uint16_t* red_difference = samples_of(from, 2, x / 2, y / 2);
  std::array<float, kRun> blue, red;
  for (size_t i = 0; i < (count + 1) / 2; ++i) {
    blue[2 * i] = blue[2 * i + 1] = static_cast<float>(blue_difference[i] - 512) * (kTop / 896);
    red[2 * i] = red[2 * i + 1] = static_cast<float>(red_difference[i] - 512) * (kTop / 896);
  }
  std::array<std::array<uint16_t, kRun>, 4> levels;
  const auto level_of = [](float signal) {
    return static_cast<uint16_t>(std::clamp(static_cast<int>(signal), 0, int{kLevels - 1}));
  };
  for (size_t i = 0; i < count; ++i) {
    const float grey = static_cast<float>(luma[i] - 64) * (kTop / 876) + 0.5F;
    levels[0][i] = level_of(grey + 1.4746F * red[i]);
    levels[1][i] = level_of(grey - 0.16455F * blue[i] - 0.57135F * red[i]);
    levels[2][i] = level_of(grey + 1.8814F * blue[i]);
    levels[3][i] = level_of(grey);
  }
  for (size_t i = 0; i < count; ++i) {
    const float gain = luma_gain_[levels[3][i]];
    for (size_t colour = 0; colour < 3; ++colour) light[colour][i] = gain * light_[levels[colour][i]];
  }
}

void ToneMapper::write_pixels(const Run& light, size_t count, Pixel* to) const {
  const Matrix matrix = is_wide_ ? kBt2020ToBt709 : kSameColours;
  const float knee = knee_, room = 1 - knee_;
  std::array<std::array<int, kRun>, 3> levels;
  for (size_t i = 0; i < count; ++i) {
    const auto colour = [&](const std::array<float, 3>& row) {
      return std::max(row[0] * light[0][i] + row[1] * light[1][i] + row[2] * light[2][i], 0.0F);
    };
    const float red = colour(matrix[0]), green = colour(matrix[1]), blue = colour(matrix[2]);
    // One gain for all three keeps the hue.
    const float brightest = std::max(std::max(red, green), std::max(blue, knee));
    const float excess = brightest - knee;
    const float gain = (knee + room * excess / (excess + room + 1e-6F)) / brightest;
    const auto level_of = [gain](float amount) {
      return static_cast<int>(std::sqrt(amount * gain) * (kLevels - 1) + 0.25F);
    };
    levels[0][i] = level_of(red);
    levels[1][i] = level_of(green);
    levels[2][i] = level_of(blue);
  }
  for (size_t i = 0; i < count; ++i) {
    const auto byte = [&](size_t colour) -> Pixel {
      return encoded_[static_cast<size_t>(levels[colour][i])];
    };
    to[i] = byte(0) << 16 | byte(1) << 8 | byte(2);
  }
}

}  // namespace airpane::sender
