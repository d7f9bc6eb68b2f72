// Audio as it travels: 48 kHz stereo Opus, 10 ms to a packet. This header needs no library.
#pragma once

#include <array>
#include <cstdint>

#include "common/base/bytes.h"
#include "common/base/units.h"

namespace airpane::audio {

// Opus's own rate, and that of most sound servers.
inline constexpr int kSampleRate = 48'000;
// Half the delay of Opus's usual 20 ms. With shorter packets, the headers would outweigh the sound.
inline constexpr int kBlockSamples = 480;
inline constexpr Duration kBlockLength = 10ms;
// Two and a half times the mean, for a transient.
inline constexpr size_t kMostOpusBytes = 400;
// With the headers of every layer.
inline constexpr BitRate kWireRate = BitRate::bps(190'000);

// One instant of both channels, from -1 to 1.
struct Sample {
  float left = 0;
  float right = 0;
};
using Block = std::array<Sample, kBlockSamples>;

constexpr Duration length_of(double samples) { return from_seconds(samples / kSampleRate); }
constexpr int64_t samples_in(Duration span) { return static_cast<int64_t>(to_seconds(span) * kSampleRate); }

struct Packet {
  uint64_t sequence = 0;  // counts blocks, the silent ones that are not sent too
  Instant captured;       // of the first sample that it decodes to
  Bytes opus;
};

}  // namespace airpane::audio
