#include "sender/source/scaling/downscaler.h"

#include <cstring>

namespace airpane::sender {
namespace {

constexpr int kWholeWeight = 256;

constexpr int divide_up(int dividend, int divisor) { return (dividend + divisor - 1) / divisor; }

}  // namespace

// On a line of from * to steps, an old pixel is `to` steps long and a new one `from`.
Downscaler::Axis::Axis(int old_length, int new_length) : from(old_length), to(new_length) {
  for (int i = 0; i < to; ++i) taps = std::max(taps, divide_up((i + 1) * from, to) - i * from / to);
  for (int i = 0; i < to; ++i) {
    first.push_back(std::min(i * from / to, from - taps));
    const auto weight_before = [&](int old_pixel) {
      return (std::clamp(old_pixel * to - i * from, 0, from) * kWholeWeight + from / 2) / from;
    };
    for (int pixel = first.back(); pixel < first.back() + taps; ++pixel) {
      weights.push_back(static_cast<uint16_t>(weight_before(pixel + 1) - weight_before(pixel)));
    }
  }
}

Rect Downscaler::reach_of(Rect area) const {
  if (area.empty()) return {};
  const int x = area.x * columns_.to / columns_.from;
  const int y = area.y * rows_.to / rows_.from;
  return {x, y, divide_up(area.right() * columns_.to, columns_.from) - x,
          divide_up(area.bottom() * rows_.to, rows_.from) - y};
}

void Downscaler::scale(ImageView from, MutableImageView to, Rect part) {
  if (part.empty()) return;
  const int taps = columns_.taps;
  const int left = columns_.first_of(part.x);
  const int right = columns_.first_of(part.right() - 1) + taps;
  for (int y = part.y; y < part.bottom(); ++y) {
    average_rows(from, y, left, right);
    // A count that the compiler knows unrolls the inner loop, for the usual ratios.
    if (taps == 2) {
      average_columns(std::integral_constant<int, 2>(), left, part, to.row(y));
    } else if (taps == 3) {
      average_columns(std::integral_constant<int, 3>(), left, part, to.row(y));
    } else {
      average_columns(taps, left, part, to.row(y));
    }
  }
}

// A pixel's channels are summed side by side in one word.
template <typename Count>
void Downscaler::average_columns(Count taps, int left, Rect part, Pixel* row) const {
  const uint16_t* weights = columns_.weights_of(part.x);
  for (int x = part.x; x < part.right(); ++x, weights += taps) {
    const uint16_t* levels = sums_.data() + 4 * (columns_.first_of(x) - left);
    uint64_t total = 0x0000008000800080;  // rounds to the nearest
    for (int tap = 0; tap < taps; ++tap) {
      uint64_t channels = 0;
      std::memcpy(&channels, levels + 4 * tap, sizeof(channels));
      total += channels * weights[tap];
    }
    row[x] = static_cast<Pixel>((total >> 8 & 0xff) | (total >> 16 & 0xff00) | (total >> 24 & 0xff0000));
  }
}

void Downscaler::average_rows(ImageView from, int y, int left, int right) {
  const size_t count = 4 * static_cast<size_t>(right - left);
  sums_.assign(count, kWholeWeight / 2);
  uint16_t* sums = sums_.data();
  for (int tap = 0; tap < rows_.taps; ++tap) {
    const uint16_t weight = rows_.weights_of(y)[tap];
    const auto* bytes = reinterpret_cast<const uint8_t*>(from.row(rows_.first_of(y) + tap) + left);
    for (size_t i = 0; i < count && weight != 0; ++i)
      sums[i] = static_cast<uint16_t>(sums[i] + bytes[i] * weight);
  }
  for (size_t i = 0; i < count; ++i) sums[i] = static_cast<uint16_t>(sums[i] / kWholeWeight);
}

}  // namespace airpane::sender
