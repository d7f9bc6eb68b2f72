#include "receiver/display/scaler.h"

#include <algorithm>
#include <cstring>

namespace airpane::receiver {
namespace {

constexpr int kChannels = 4;
constexpr int kWeightBits = 8;
constexpr uint16_t kHalfWeight = 1 << (kWeightBits - 1);

int scale_down(int64_t position, int64_t to, int64_t from) { return static_cast<int>(position * to / from); }
int scale_up(int64_t position, int64_t to, int64_t from) {
  return static_cast<int>((position * to + from - 1) / from);
}

// With the four channels in the 16-bit lanes of one integer, a tap is one multiplication.
[[gnu::always_inline]] inline Pixel mix_pixel(const uint16_t* channels, const uint16_t* weights, int taps) {
  uint64_t sum = kHalfWeight * 0x0001'0001'0001'0001ULL;
  for (int tap = 0; tap < taps; ++tap) {
    uint64_t lanes = 0;
    std::memcpy(&lanes, channels + tap * kChannels, sizeof lanes);
    sum += lanes * weights[tap];
  }
  return static_cast<Pixel>((sum >> 8 & 0xff) | (sum >> 16 & 0xff00) | (sum >> 24 & 0xff0000));
}

}  // namespace

Scaler::Axis::Axis(int from, int to) {
  for (int i = 0; i < to; ++i) taps = std::max(taps, scale_up(i + 1, from, to) - scale_down(i, from, to));
  for (int64_t i = 0; i < to; ++i) {
    first.push_back(std::min(scale_down(i, from, to), from - taps));
    // The share of new pixel i that lies before old pixel j. Its differences add up exactly.
    const auto share_before = [&](int64_t j) {
      return ((std::clamp<int64_t>(j * to - i * from, 0, from) << kWeightBits) + from / 2) / from;
    };
    for (int j = first.back(); j < first.back() + taps; ++j) {
      weights.push_back(static_cast<uint16_t>(share_before(j + 1) - share_before(j)));
    }
  }
}

Scaler::Scaler(Size from, Size to)
    : from_(from),
      to_(to),
      columns_(from.width, to.width),
      rows_(from.height, to.height),
      mixed_(static_cast<size_t>(from.width) * kChannels) {}

Rect Scaler::affected(Rect changed) const {
  const int x = scale_down(changed.x, to_.width, from_.width);
  const int y = scale_down(changed.y, to_.height, from_.height);
  return {x, y, scale_up(changed.right(), to_.width, from_.width) - x,
          scale_up(changed.bottom(), to_.height, from_.height) - y};
}

void Scaler::scale(ImageView source, MutableImageView target, Rect area) {
  if (area.empty()) return;
  const int begin = columns_.first[static_cast<size_t>(area.x)];
  const int end = columns_.first[static_cast<size_t>(area.right() - 1)] + columns_.taps;
  for (int y = area.y; y < area.bottom(); ++y) {
    mix_rows(source, y, begin, end);
    mix_columns(target.row(y), area.x, area.right());
  }
}

void Scaler::mix_rows(ImageView source, int y, int begin, int end) {
  uint16_t* __restrict sums = mixed_.data() + begin * kChannels;
  const int count = (end - begin) * kChannels;
  const uint16_t* weights = rows_.weights.data() + y * rows_.taps;
  std::fill_n(sums, count, kHalfWeight);
  for (int tap = 0; tap < rows_.taps; ++tap) {
    const uint16_t weight = weights[tap];
    if (weight == 0) continue;
    const Pixel* row = source.row(rows_.first[static_cast<size_t>(y)] + tap) + begin;
    const auto* __restrict channels = reinterpret_cast<const uint8_t*>(row);
    for (int i = 0; i < count; ++i) sums[i] = static_cast<uint16_t>(sums[i] + channels[i] * weight);
  }
  for (int i = 0; i < count; ++i) sums[i] >>= kWeightBits;
}

void Scaler::mix_columns(Pixel* row, int begin, int end) const {
  const auto mix = [&](auto taps) {
    const int* first = columns_.first.data();
    const uint16_t* weights = columns_.weights.data();
    for (int x = begin; x < end; ++x) {
      row[x] = mix_pixel(mixed_.data() + first[x] * kChannels, weights + x * taps, taps);
    }
  };
  // The usual counts get a loop of their own, unrolled.
  if (columns_.taps == 2) return mix(std::integral_constant<int, 2>());
  if (columns_.taps == 3) return mix(std::integral_constant<int, 3>());
  mix(columns_.taps);
}

}  // namespace airpane::receiver
