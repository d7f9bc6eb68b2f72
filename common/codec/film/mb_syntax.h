// macroblock_layer() with CABAC (H.264, 7.3.5 and 9.3), stated once for both directions.
//
// `Coder` takes each value and returns it: a writer codes the one that it is given, and a reader ignores that
// and returns the one that it reads. So a reader must start from a default MbInfo.
//   bool bin(int context, bool), bool bypass(bool), bool terminate(bool),
//   bool levels<BlockSyntax>(Levels&), void pcm(MbBytes&)
#pragma once

#include <bit>
#include <cstdlib>
#include <utility>

#include "common/codec/film/cabac_model.h"
#include "common/codec/film/macroblock.h"

namespace airpane::codec::film {

// What an MB's syntax takes from the earlier ones of its slice, beside its neighbours.
struct SliceState {
  bool predicted = false;
  int qp = 0;
  bool qp_changed = false;
};

// An Exp-Golomb code in bypass bins. A prefix that is too long for any legal value is cut off.
template <typename Coder>
[[gnu::always_inline]] inline int code_escape(Coder& coder, int value, int order) {
  constexpr int kLongestSuffix = 14;
  int first = 0;
  for (; order < kLongestSuffix && coder.bypass(value >= first + (1 << order)); ++order) first += 1 << order;
  int rest = 0;
  while (order-- > 0) rest = 2 * rest + coder.bypass(((value - first) >> order & 1) != 0);
  return first + rest;
}

template <typename Coder>
class MbSyntax {
 public:
  MbSyntax(Coder& coder, SliceState& slice, const Neighbours& near, CodedMb& mb)
      : coder_(coder), slice_(slice), near_(near), a_(*near.left), b_(*near.above), mb_(mb), info_(mb.info) {}

  // False if the MB is outside the subset. It also fills in what `info` derives from the syntax.
  bool code() {
    const bool qp_changed = std::exchange(slice_.qp_changed, false);
    const int wanted_qp = std::exchange(info_.qp, static_cast<uint8_t>(slice_.qp));
    if (slice_.predicted && code_skip()) return true;
    if (slice_.predicted && !coder_.bin(context::kInterType, info_.is_intra())) {
      if (!code_inter()) return false;
    } else if (coder_.bin(intra_type_context(), info_.type == MbType::kPcm)) {
      return code_pcm();
    } else if (!code_intra()) {
      return false;
    }
    code_pattern();
    if (info_.type == MbType::kInter && info_.coded_luma != 0 && !code_transform_size()) return false;
    if (info_.coded_luma == 0 && info_.chroma_pattern == 0) return true;
    return code_qp(wanted_qp, qp_changed) && code_luma() && code_chroma();
  }

 private:
  template <typename Test>
  int count_of(const Test& test) const {
    return int{test(a_)} + int{test(b_)};
  }

  bool code_skip() {
    const int coded = count_of([](const MbInfo& mb) { return mb.type > MbType::kSkip; });
    if (!coder_.bin(context::kSkip + coded, info_.type == MbType::kSkip)) return false;
    info_.vector = skip_vector(near_);
    return true;
  }

  int intra_type_context() const {
    if (slice_.predicted) return context::kInterType + 3;
    return context::kIntraType + count_of([](const MbInfo& mb) { return mb.type == MbType::kPcm; });
  }

  bool code_pcm() {
    if (!coder_.terminate(true)) return false;
    info_ = kPcmMb;
    coder_.pcm(mb_.pcm);
    return true;
  }

  bool code_inter() {
    if (coder_.bin(context::kInterType + 1, false) || coder_.bin(context::kInterType + 2, false))
      return false;
    info_.type = MbType::kInter;
    const MotionVector predicted = predicted_vector(near_);
    info_.vector.x = predicted.x + code_difference(0, context::kVectorX, info_.vector.x - predicted.x);
    info_.vector.y = predicted.y + code_difference(1, context::kVectorY, info_.vector.y - predicted.y);
    return std::max(std::abs(info_.vector.x), std::abs(info_.vector.y)) <= kLongestVector;
  }

  int code_difference(size_t axis, int contexts, int difference) {
    constexpr int kEscaped = 9, kLarge = 33;
    const int around = a_.vector_difference[axis] + b_.vector_difference[axis];
    const int wanted = std::abs(difference);
    if (!coder_.bin(contexts + int{around > 2} + int{around >= kLarge}, wanted > 0)) return 0;
    int size = 1;
    while (size < kEscaped && coder_.bin(contexts + std::min(size + 2, 6), wanted > size)) ++size;
    if (size == kEscaped) size += code_escape(coder_, wanted - kEscaped, 3);
    info_.vector_difference[axis] = static_cast<uint8_t>(std::min(size, kLarge));
    return coder_.bypass(difference < 0) ? -size : size;
  }

  bool code_transform_size() {
    const int large = count_of([](const MbInfo& mb) {
      return mb.type == MbType::kIntra || (mb.type == MbType::kInter && mb.coded_luma != 0);
    });
    return coder_.bin(context::kTransformSize + large, true);
  }

  bool code_intra() {
    info_.type = MbType::kIntra;
    if (!code_transform_size()) return false;
    for (int block = 0; block < kBlocksPerMb; ++block) {
      LumaMode& mode = info_.modes[static_cast<size_t>(block)];
      mode = static_cast<LumaMode>(
          code_luma_mode(static_cast<int>(mode), static_cast<int>(predicted_mode(info_, near_, block))));
    }
    const int wanted = static_cast<int>(info_.chroma_mode);
    int next =
        context::kChromaMode + count_of([](const MbInfo& mb) { return mb.chroma_mode != ChromaMode::kDc; });
    int mode = 0;
    for (; mode < kChromaModes && coder_.bin(next, wanted > mode); ++mode) next = context::kChromaMode + 3;
    info_.chroma_mode = static_cast<ChromaMode>(mode);
    return mode < kChromaModes;
  }

  int code_luma_mode(int mode, int predicted) {
    if (coder_.bin(context::kLumaMode, mode == predicted)) return predicted;
    const int wanted = mode - int{mode > predicted};
    int other = 0;
    for (int bit = 0; bit < 3; ++bit)
      other |= coder_.bin(context::kLumaMode + 1, (wanted >> bit & 1) != 0) << bit;
    return other + int{other >= predicted};
  }

  // A bit for the block on the left, and twice that for the one above. Each argument has a bit per block.
  static int around(int block, int own, int left_mb, int above_mb) {
    const int left = (block % 2 == 1 ? own : left_mb) >> (block ^ 1);
    const int above = (block >= 2 ? own : above_mb) >> (block ^ 2);
    return (left & 1) + 2 * (above & 1);
  }

  void code_pattern() {
    int luma = 0;
#pragma GCC unroll 4
    for (int block = 0; block < kBlocksPerMb; ++block) {
      const int empty = 3 - around(block, luma, a_.coded_luma, b_.coded_luma);
      luma |= coder_.bin(context::kLumaPattern + empty, (info_.coded_luma >> block & 1) != 0) << block;
    }
    info_.coded_luma = static_cast<uint8_t>(luma);
    const auto reaching = [this](int least) {
      return int{a_.chroma_pattern >= least} + 2 * int{b_.chroma_pattern >= least};
    };
    if (!coder_.bin(context::kChromaPattern + reaching(1), (info_.coded_dc | info_.coded_ac) != 0)) return;
    info_.chroma_pattern = coder_.bin(context::kChromaPattern + 4 + reaching(2), info_.coded_ac != 0) ? 2 : 1;
  }

  bool code_qp(int wanted_qp, bool changed_before) {
    constexpr int kCount = kCoarsestFilmQp.value + 1;
    const int delta = (wanted_qp - slice_.qp + kCount * 3 / 2) % kCount - kCount / 2;
    const int wanted = delta > 0 ? 2 * delta - 1 : -2 * delta;
    int code = 0;
    for (int next = int{changed_before}; coder_.bin(context::kQpDelta + next, wanted > code);) {
      next = code == 0 ? 2 : 3;
      if (++code > kCount) return false;
    }
    slice_.qp = (slice_.qp + (code % 2 == 1 ? (code + 1) / 2 : kCount - code / 2)) % kCount;
    slice_.qp_changed = code != 0;
    info_.qp = static_cast<uint8_t>(slice_.qp);
    return true;
  }

  bool code_luma() {
    for (unsigned blocks = info_.coded_luma; blocks != 0; blocks &= blocks - 1) {
      if (!coder_.template levels<kLumaBlock>(mb_.luma[std::countr_zero(blocks)])) return false;
    }
    return true;
  }

  // To an intra MB, a missing neighbour has levels everywhere.
  int coded_bits(const MbInfo& mb, uint8_t MbInfo::*bits) const {
    return !is_there(&mb) && info_.is_intra() ? 255 : mb.*bits;
  }

  bool code_chroma() {
    if (info_.chroma_pattern == 0) return true;
    const int left = coded_bits(a_, &MbInfo::coded_dc), above = coded_bits(b_, &MbInfo::coded_dc);
    for (int plane = 0; plane < kChromaPlanes; ++plane) {
      const int coded = (left >> plane & 1) + 2 * (above >> plane & 1);
      if (!coder_.bin(context::kDcCoded + coded, (info_.coded_dc >> plane & 1) != 0)) continue;
      info_.coded_dc |= static_cast<uint8_t>(1 << plane);
      if (!coder_.template levels<kDcBlock>(mb_.dc[plane])) return false;
    }
    return info_.chroma_pattern == 1 || code_chroma_ac();
  }

  bool code_chroma_ac() {
    const int left = coded_bits(a_, &MbInfo::coded_ac), above = coded_bits(b_, &MbInfo::coded_ac);
    for (int index = 0; index < kChromaPlanes * kBlocksPerMb; ++index) {
      const int block = index % kBlocksPerMb, first = index - block;
      const int coded = around(block, info_.coded_ac >> first, left >> first, above >> first);
      if (!coder_.bin(context::kAcCoded + coded, (info_.coded_ac >> index & 1) != 0)) continue;
      info_.coded_ac |= static_cast<uint8_t>(1 << index);
      if (!coder_.template levels<kAcBlock>(mb_.ac[index])) return false;
    }
    return true;
  }

  Coder& coder_;
  SliceState& slice_;
  const Neighbours& near_;
  const MbInfo& a_;  // the standard's names for left and above
  const MbInfo& b_;
  CodedMb& mb_;
  MbInfo& info_;
};

}  // namespace airpane::codec::film
