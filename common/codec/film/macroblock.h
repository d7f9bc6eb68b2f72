// One MB of the film format (8-bit 4:2:0), as its syntax describes it. The subset: docs/film.md.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "common/codec/format.h"
#include "common/codec/inter/motion_compensation.h"
#include "common/codec/syntax/tables.h"

namespace airpane::codec::film {

// Luma is coded in four blocks of 8x8, and each chroma plane in four of 4x4, all in raster order.
inline constexpr int kBlockSize = 8;
inline constexpr int kBlocksPerMb = 4;
inline constexpr int kChromaPlanes = 2;
inline constexpr int kChromaRows = kMbSize / 2;
inline constexpr uint8_t kNoColour = 128;
// Each component of a vector lies within this many quarter samples, which every level from 3.1 allows.
inline constexpr int kLongestVector = 2047;
// Beyond what any picture needs, and small enough that scaling it cannot overflow.
inline constexpr int kLargestLevel = 4095;

// Cb and Cr alternate, so a row of chroma is as long as one of luma.
struct alignas(64) MbBytes {
  uint8_t luma[kMbSize * kMbSize];
  uint8_t chroma[kChromaRows * kMbSize];
};

// kMissing: a neighbour outside the slice.
enum class MbType : uint8_t { kMissing, kSkip, kInter, kIntra, kPcm };

// Intra 8x8 prediction has the modes of 4x4.
using LumaMode = Intra4x4Mode;
inline constexpr int kLumaModes = 9;
// Table 8-5, without the plane mode.
enum class ChromaMode : uint8_t { kDc, kHorizontal, kVertical };
inline constexpr int kChromaModes = 3;

// What later MBs and the loop filter need to know of an MB.
struct MbInfo {
  MotionVector vector;
  MbType type = MbType::kSkip;
  uint8_t qp = 0;
  uint8_t coded_luma = 0;  // a bit for each block with levels
  uint8_t coded_dc = 0;    // a bit for each chroma plane
  uint8_t coded_ac = 0;    // four bits for each chroma plane
  uint8_t chroma_pattern = 0;
  std::array<uint8_t, 2> vector_difference{};  // magnitudes, saturated
  std::array<LumaMode, kBlocksPerMb> modes{LumaMode::kDc, LumaMode::kDc, LumaMode::kDc, LumaMode::kDc};
  ChromaMode chroma_mode = ChromaMode::kDc;

  // Assigning {} builds it on the stack in pieces, and then waits to load them as one.
  void reset();

  bool is_intra() const { return type >= MbType::kIntra; }
  bool has_vector() const { return type == MbType::kSkip || type == MbType::kInter; }
  bool has_levels() const { return (coded_luma | coded_dc | coded_ac) != 0; }
};

inline void MbInfo::reset() {
  static constexpr MbInfo kDefault;
  std::memcpy(this, &kDefault, sizeof kDefault);
}

inline constexpr MbInfo kMissingMb{.type = MbType::kMissing, .coded_luma = 15};
// Its neighbours take it to have levels everywhere.
inline constexpr MbInfo kPcmMb{
    .type = MbType::kPcm, .coded_luma = 15, .coded_dc = 3, .coded_ac = 255, .chroma_pattern = 2};

// A block's levels that are not zero, by rising scan position.
struct Levels {
  int count = 0;
  uint8_t positions[kBlockSize * kBlockSize];
  int16_t values[kBlockSize * kBlockSize];
};

// Only the blocks that `info` calls coded are meaningful.
struct CodedMb {
  MbInfo info;
  Levels luma[kBlocksPerMb];
  Levels dc[kChromaPlanes];
  Levels ac[kChromaPlanes * kBlocksPerMb];  // position 0 is the first AC coefficient
  MbBytes pcm;
};

struct Neighbours {
  const MbInfo* left = &kMissingMb;
  const MbInfo* above = &kMissingMb;
  const MbInfo* above_left = &kMissingMb;
  const MbInfo* above_right = &kMissingMb;

  // `infos` is the picture's, and the slice starts at `first_mb`.
  static Neighbours of(const MbInfo* infos, MbGrid grid, MbPosition at, int first_mb) {
    const int mb = at.row * grid.columns + at.column;
    const auto within = [&](bool in_picture, int other) {
      return in_picture && other >= first_mb ? infos + other : &kMissingMb;
    };
    const int above = mb - grid.columns;
    return {within(at.column > 0, mb - 1), within(true, above), within(at.column > 0, above - 1),
            within(at.column + 1 < grid.columns, above + 1)};
  }
};

constexpr bool is_there(const MbInfo* mb) { return mb->type != MbType::kMissing; }

// 8.4.1.3. An MB with no vector holds zero in its place.
inline MotionVector predicted_vector(const Neighbours& near) {
  const MbInfo& a = *near.left;
  const MbInfo& b = *near.above;
  const MbInfo& c = is_there(near.above_right) ? *near.above_right : *near.above_left;
  const bool only_one = int{a.has_vector()} + int{b.has_vector()} + int{c.has_vector()} == 1;
  const auto predict = [only_one](int x, int y, int z) {
    return only_one ? x + y + z : std::max(std::min(x, y), std::min(std::max(x, y), z));
  };
  return {predict(a.vector.x, b.vector.x, c.vector.x), predict(a.vector.y, b.vector.y, c.vector.y)};
}

// 8.4.1.1.
inline MotionVector skip_vector(const Neighbours& near) {
  const auto pins = [](const MbInfo* mb) {
    return !is_there(mb) || (mb->has_vector() && mb->vector == MotionVector{});
  };
  return pins(near.left) || pins(near.above) ? MotionVector{} : predicted_vector(near);
}

// 8.3.2.1. `info` holds the modes of the blocks before this one.
inline LumaMode predicted_mode(const MbInfo& info, const Neighbours& near, int block) {
  const MbInfo* left = block % 2 == 1 ? &info : near.left;
  const MbInfo* above = block >= 2 ? &info : near.above;
  if (!is_there(left) || !is_there(above)) return LumaMode::kDc;
  return std::min(left->modes[static_cast<size_t>(block ^ 1)], above->modes[static_cast<size_t>(block ^ 2)]);
}

}  // namespace airpane::codec::film
