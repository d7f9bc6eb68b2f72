#include <algorithm>
#include <array>
#include <cstdlib>

#include "common/codec/encoder/cavlc.h"
#include "common/codec/encoder/hash_keys.h"
#include "common/codec/encoder/kernels.h"

namespace airpane::codec {
namespace plain {
namespace {

using Four = std::array<int, 4>;
using Block = std::array<int, kBlockPositions>;  // by 4 * y + x

Four forward(Four v) {
  return {v[0] + v[1] + v[2] + v[3], 2 * (v[0] - v[3]) + v[1] - v[2], v[0] - v[1] - v[2] + v[3],
          v[0] - v[3] - 2 * (v[1] - v[2])};
}

Four inverse(Four v) {
  const Four e{v[0] + v[2], v[0] - v[2], (v[1] >> 1) - v[3], v[1] + (v[3] >> 1)};
  return {e[0] + e[3], e[1] + e[2], e[1] - e[2], e[0] - e[3]};
}

Four hadamard(Four v) {
  return {v[0] + v[1] + v[2] + v[3], v[0] + v[1] - v[2] - v[3], v[0] - v[1] - v[2] + v[3],
          v[0] - v[1] + v[2] - v[3]};
}

// Rows, then columns.
Block transformed(Block block, Four (*transform)(Four)) {
  for (int pass = 0; pass < 2; ++pass) {
    const Block in = block;
    for (size_t i = 0; i < 4; ++i) {
      const Four out = transform({in[4 * i], in[4 * i + 1], in[4 * i + 2], in[4 * i + 3]});
      for (size_t j = 0; j < 4; ++j) block[4 * j + i] = out[j];
    }
  }
  return block;
}

// Block and MB positions are both 4 * y + x.
int lane_at(size_t position) {
  return lane_of(static_cast<int>(position % 4), static_cast<int>(position / 4));
}
int with_sign_of(int model, int size) { return model < 0 ? -size : size; }

auto& sample_at(auto& plane, int x, int y) { return plane[4 * (y % 4) + x % 4][lane_of(x / 4, y / 4)]; }

Block difference(const PlaneBlocks& source, const PlaneBlocks& prediction, int lane) {
  Block block;
  for (size_t i = 0; i < block.size(); ++i) block[i] = source[i][lane] - prediction[i][lane];
  return block;
}

void store_levels(const Block& levels, int plane, int lane, Residual& residual) {
  const int first = residual.separate_dc ? 1 : 0;
  unsigned nonzero = 0;
  for (int scan = 0; scan < kBlockPositions; ++scan) {
    const int level = scan + first < kBlockPositions ? levels[kZigzag[scan + first]] : 0;
    residual.levels[plane][scan][lane] = static_cast<int16_t>(level);
    if (level != 0) nonzero |= 1u << scan;
  }
  residual.nonzero[plane][lane] = static_cast<uint16_t>(nonzero);
}

void hash(const Pixel* pixels, ptrdiff_t stride, int count, uint64_t* hashes) {
  const HashKeys& keys = hash_keys();
  for (int mb = 0; mb < count; ++mb, pixels += kMbSize) {
    uint64_t sums[kHashLanes] = {};
    for (int y = 0; y < kMbSize; ++y) {
      for (int lane = 0; lane < kHashLanes; ++lane) {
        uint64_t pair;
        std::memcpy(&pair, pixels + y * stride + 2 * lane, sizeof pair);
        pair &= kPairColourBits;
        const uint64_t keyed = pair ^ keys.pairs[y][lane];
        sums[lane] += (keyed >> 32) * static_cast<uint32_t>(keyed);
        sums[lane ^ 1] += pair;
      }
    }
    hashes[mb] = fold_hash_lanes(sums, keys);
  }
}

void load_pixels(const Pixel* pixels, ptrdiff_t stride, MbBlocks& samples) {
  for (int y = 0; y < kMbSize; ++y) {
    for (int x = 0; x < kMbSize; ++x) {
      const auto channel = [&](int shift) { return static_cast<int>(pixels[y * stride + x] >> shift & 255); };
      const int co = channel(16) - channel(0);
      const int middle = channel(0) + (co >> 1);
      const int cg = channel(8) - middle;
      const int planes[kPlanes] = {middle + (cg >> 1), cg + kMidSample, co + kMidSample};
      for (int plane = 0; plane < kPlanes; ++plane) {
        sample_at(samples.at[plane], x, y) = static_cast<int16_t>(planes[plane]);
      }
    }
  }
}

void load_samples(const MbSamples& rows, MbBlocks& samples) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int i = 0; i < kMbSize * kMbSize; ++i) {
      sample_at(samples.at[plane], i % kMbSize, i / kMbSize) = rows.planes[plane].samples[i];
    }
  }
}

void store_samples(const MbBlocks& samples, MbSamples& rows) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int i = 0; i < kMbSize * kMbSize; ++i) {
      rows.planes[plane].samples[i] = sample_at(samples.at[plane], i % kMbSize, i / kMbSize);
    }
  }
}

// Returns each block's DC coefficient.
Block quantise_plane(const MbBlocks& source, const MbBlocks& prediction, int plane,
                     const PlaneQuantiser& quantiser, Residual& residual) {
  Block dc;
  for (size_t place = 0; place < dc.size(); ++place) {
    Block block = transformed(difference(source.at[plane], prediction.at[plane], lane_at(place)), forward);
    dc[place] = block[0];
    for (int position = 0; int& value : block) {
      const int kind = scale_class(position++);
      const int shrunk = value - std::clamp<int>(value, -quantiser.shrink[kind], quantiser.shrink[kind]);
      value = (shrunk * quantiser.factor[kind] + (1 << 14)) >> 15;
    }
    store_levels(block, plane, lane_at(place), residual);
  }
  return dc;
}

void reconstruct(const Residual& residual, const Quantiser& quantiser, MbBlocks& samples) {
  const int first = residual.separate_dc ? 1 : 0;
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int32_t* scale = quantiser.planes[plane].scale;
    Block dc{};
    for (int scan = 0; residual.separate_dc && scan < kBlocks; ++scan) {
      dc[kZigzag[scan]] = residual.dc[plane][scan];
    }
    dc = transformed(dc, hadamard);
    for (size_t place = 0; place < dc.size(); ++place) {
      const int lane = lane_at(place);
      Block block{(dc[place] * scale[0] + 2) >> 2};
      for (int scan = first; scan < kBlockPositions; ++scan) {
        block[kZigzag[scan]] = residual.levels[plane][scan - first][lane] * scale[scale_class(kZigzag[scan])];
      }
      for (int position = 0; const int value : transformed(block, inverse)) {
        int16_t& sample = samples.at[plane][position++][lane];
        sample = static_cast<int16_t>(std::clamp(sample + ((value + 32) >> 6), 0, kMaxSample));
      }
    }
  }
}

// The modes differ only in each block's first column of coefficients. Luma's decide.
int mode_cost(const MbBlocks& source, const MbBlocks& prediction) {
  int cost = 0;
  for (int lane = 0; lane < kBlocks; ++lane) {
    const Block block = transformed(difference(source.at[0], prediction.at[0], lane), forward);
    cost += (std::abs(block[0]) >> 2) + std::abs(block[4]) + std::abs(block[8]) + std::abs(block[12]);
  }
  return cost;
}

Intra16x16Mode choose_mode(const MbBlocks& source, const EdgeSamples* left) {
  if (left == nullptr) return Intra16x16Mode::kDc;
  MbBlocks flat, across;
  predict_intra16x16(Intra16x16Mode::kDc, left, flat);
  predict_intra16x16(Intra16x16Mode::kHorizontal, left, across);
  return mode_cost(source, flat) < mode_cost(source, across) ? Intra16x16Mode::kDc
                                                             : Intra16x16Mode::kHorizontal;
}

Intra16x16Mode code_intra16x16(const MbBlocks& source, const EdgeSamples* left, const Quantiser& quantiser,
                               Residual& residual, EdgeSamples& right) {
  const Intra16x16Mode mode = choose_mode(source, left);
  MbBlocks samples;
  predict_intra16x16(mode, left, samples);
  residual.separate_dc = true;
  for (int plane = 0; plane < kPlanes; ++plane) {
    const PlaneQuantiser& steps = quantiser.planes[plane];
    const Block dc = transformed(quantise_plane(source, samples, plane, steps, residual), hadamard);
    residual.dc_nonzero[plane] = 0;
    for (int scan = 0; scan < kBlocks; ++scan) {
      const int value = dc[kZigzag[scan]];
      const int size = (std::abs(value) * steps.dc_factor + steps.dc_rounding) >> steps.dc_shift;
      residual.dc[plane][scan] = static_cast<int16_t>(with_sign_of(value, size));
      if (size != 0) residual.dc_nonzero[plane] |= static_cast<uint16_t>(1 << scan);
    }
  }
  reconstruct(residual, quantiser, samples);
  right = right_edge(samples);
  return mode;
}

// In transform bypass, the horizontal and vertical modes predict each sample from the one before it.
Block lossless_differences(const MbBlocks& source, const EdgeSamples* left, int plane, int place,
                           Intra4x4Mode mode) {
  Block block;
  for (int position = 0; int& value : block) {
    const int x = place % 4 * 4 + position % 4;
    const int y = place / 4 * 4 + position / 4;
    ++position;
    int before = kMidSample;
    if (mode == Intra4x4Mode::kVertical) before = sample_at(source.at[plane], x, y - 1);
    if (mode == Intra4x4Mode::kHorizontal) {
      before = x > 0 ? sample_at(source.at[plane], x - 1, y) : left->at[plane][y % 4][y / 4];
    }
    value = sample_at(source.at[plane], x, y) - before;
  }
  return block;
}

Intra4x4Mode choose_lossless_mode(const MbBlocks& source, const EdgeSamples* left, int place) {
  const bool has_left = place % 4 > 0 || left != nullptr;
  if (place < 4) return has_left ? Intra4x4Mode::kHorizontal : Intra4x4Mode::kDc;
  if (!has_left) return Intra4x4Mode::kVertical;
  const auto cost = [&](Intra4x4Mode mode) {
    int total = 0;
    for (int plane = 0; plane < kPlanes; ++plane) {
      for (const int value : lossless_differences(source, left, plane, place, mode)) total += std::abs(value);
    }
    return total;
  };
  const bool vertical = cost(Intra4x4Mode::kVertical) + kVerticalHandicap < cost(Intra4x4Mode::kHorizontal);
  return vertical ? Intra4x4Mode::kVertical : Intra4x4Mode::kHorizontal;
}

void code_lossless_intra(const MbBlocks& source, const EdgeSamples* left, Residual& residual,
                         BlockModes& modes) {
  residual.separate_dc = false;
  for (int place = 0; place < kBlocks; ++place) {
    const int lane = lane_of(place % 4, place / 4);
    const Intra4x4Mode mode = choose_lossless_mode(source, left, place);
    modes.at[lane] = static_cast<uint8_t>(mode);
    for (int plane = 0; plane < kPlanes; ++plane) {
      store_levels(lossless_differences(source, left, plane, place, mode), plane, lane, residual);
    }
  }
}

void code_inter(const MbBlocks& source, const MbBlocks& prediction, const Quantiser& quantiser,
                Residual& residual) {
  residual.separate_dc = false;
  for (int plane = 0; plane < kPlanes; ++plane) {
    quantise_plane(source, prediction, plane, quantiser.planes[plane], residual);
  }
}

void code_lossless_inter(const MbBlocks& source, const MbBlocks& prediction, Residual& residual) {
  residual.separate_dc = false;
  for (int plane = 0; plane < kPlanes; ++plane) {
    for (int lane = 0; lane < kBlocks; ++lane) {
      store_levels(difference(source.at[plane], prediction.at[plane], lane), plane, lane, residual);
    }
  }
}

// nC (9.2.1).
int predicted_count(const Residual& residual, const EdgeCounts* left, int plane, int column, int row) {
  const auto count = [&](int x, int y) {
    return x < 0 ? left->at[plane][y] : std::popcount(residual.nonzero[plane][lane_of(x, y)]);
  };
  if (column == 0 && left == nullptr) return row > 0 ? count(0, row - 1) : 0;
  return row > 0 ? (count(column - 1, row) + count(column, row - 1) + 1) >> 1 : count(column - 1, 0);
}

void write_residual(const Residual& residual, int pattern, const EdgeCounts* left, EdgeCounts& right,
                    BitSink& out) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const auto write = [&](BlockLevels block, int place) {
      const int table = token_table(predicted_count(residual, left, plane, place % 4, place / 4));
      write_block(block, table, code_book(), out);
    };
    if (residual.separate_dc)
      write(block_levels(residual.dc[plane], 1, residual.dc_nonzero[plane], false), 0);
    for (size_t nth = 0; nth < kCodingLanes.size(); ++nth) {
      if ((pattern >> nth / 4 & 1) == 0) continue;
      const int lane = kCodingLanes[nth];
      write(block_levels(&residual.levels[plane][0][0] + lane, kBlocks, residual.nonzero[plane][lane],
                         residual.separate_dc),
            kBlockOrder[nth]);
    }
    for (int row = 0; row < 4; ++row) {
      right.at[plane][row] = static_cast<uint8_t>(std::popcount(residual.nonzero[plane][kRightLane + row]));
    }
  }
}

}  // namespace
}  // namespace plain

EncoderKernels plain_encoder_kernels() {
  return {.hash = plain::hash,
          .load_pixels = plain::load_pixels,
          .load_samples = plain::load_samples,
          .store_samples = plain::store_samples,
          .code_intra16x16 = plain::code_intra16x16,
          .code_lossless_intra = plain::code_lossless_intra,
          .code_inter = plain::code_inter,
          .code_lossless_inter = plain::code_lossless_inter,
          .reconstruct = plain::reconstruct,
          .write_residual = plain::write_residual};
}

}  // namespace airpane::codec
