#include "tests/common/codec/random_stream/random_stream.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/codec/inter/motion_compensation.h"
#include "common/codec/syntax/slice_header.h"
#include "tests/common/codec/random_stream/plain_cavlc.h"
#include "tests/common/codec/random_stream/random_film.h"

namespace airpane::test {
namespace {

using namespace codec;

constexpr int kDcMode = static_cast<int>(Intra4x4Mode::kDc);

struct Written {
  bool exists = false;
  bool intra = false;
  std::array<int, 16> modes = {};
  std::array<std::array<int, 16>, kPlanes> totals = {};
  MotionVector vector;
};

class RandomSlice {
 public:
  RandomSlice(Random& random, Levels levels, MotionVector scroll, Bytes& bytes)
      : random_(random), levels_(levels), scroll_(scroll), out_(bytes) {}

  void write(SliceKind kind, MbRange mbs, bool motion) {
    qp_ = random_qp();
    out_.put(nal_header(kind), 8);
    out_.put(slice_header_bits({kind, mbs.first, qp_}));
    const bool predicted = kind == SliceKind::kPredicted;
    int skipped = 0;
    for (int i = 0; i < mbs.count; ++i) {
      left_ = std::exchange(mb_, {.exists = true});
      mb_.modes.fill(kDcMode);
      if (predicted && random_.chance(0.25)) {
        ++skipped;
        continue;
      }
      if (predicted) out_.put_unsigned(std::exchange(skipped, 0));
      if (predicted && motion && random_.chance(0.6)) {
        put_inter();
      } else {
        put_intra(predicted ? kIntraTypeOffset : 0);
      }
    }
    if (skipped > 0) out_.put_unsigned(skipped);
    out_.finish();
  }

 private:
  Qp random_qp() {
    if (levels_ == Levels::kLarge) return {random_.between(1, kCoarsestQp.value)};
    return random_.chance(0.7) ? kLosslessQp : Qp{random_.between(1, 8)};
  }

  void put_inter() {
    const int reach = random_.chance(0.1) ? 3000 : 40;
    mb_.vector = {random_.between(-reach, reach), random_.between(-reach, reach)};
    // Copies of whole pixels, most with the picture's own vector, have a path of their own.
    const bool copy = random_.chance(0.6);
    if (copy) mb_.vector = random_.chance(0.8) ? scroll_ : MotionVector{mb_.vector.x & ~3, mb_.vector.y & ~3};
    out_.put_unsigned(kMbTypeInter16x16);
    out_.put_signed(mb_.vector.x - left_.vector.x);
    out_.put_signed(mb_.vector.y - left_.vector.y);
    copy ? out_.put_unsigned(0) : put_pattern_and_residual(kInterPattern);
  }

  void put_intra(int type_offset) {
    mb_.intra = true;
    if (random_.chance(0.05)) {
      out_.put_unsigned(type_offset + kMbTypePcm);
      put_pcm();
    } else if (random_.chance(0.5)) {
      out_.put_unsigned(type_offset + kMbTypeIntra4x4);
      for (const uint8_t block : kBlockOrder) put_mode(block);
      put_pattern_and_residual(kIntraPattern);
    } else {
      const bool horizontal = left_.intra && random_.chance(0.5);
      const bool has_ac = random_.chance(0.7);
      out_.put_unsigned(
          type_offset +
          intra16x16_mb_type(horizontal ? Intra16x16Mode::kHorizontal : Intra16x16Mode::kDc, has_ac));
      put_residual(has_ac ? 15 : 0, true);
    }
  }

  void put_pcm() {
    const int spread = levels_ == Levels::kLarge ? kMidSample : 20;
    out_.align();
    for (int i = 0; i < kPlanes * kMbSize * kMbSize; ++i) {
      out_.put(kMidSample + random_.between(-spread, spread - 1), kSampleBits);
    }
    for (auto& totals : mb_.totals) totals.fill(16);
  }

  void put_mode(size_t block) {
    const bool above = block >= 4;
    const bool left = block % 4 != 0 || left_.intra;
    const bool legal[9] = {above,         left,          true,  above, above && left,
                           above && left, above && left, above, left};
    int& mode = mb_.modes[block];
    do {
      mode = random_.between(0, random_.chance(0.5) ? 1 : 8);
    } while (!legal[mode]);
    const int on_left = block % 4 != 0 ? mb_.modes[block - 1] : left_.modes[block + 3];
    const int predicted = above && left ? std::min(on_left, mb_.modes[block - 4]) : kDcMode;
    out_.put_flag(mode == predicted);
    if (mode != predicted) out_.put(mode < predicted ? mode : mode - 1, 3);
  }

  void put_pattern_and_residual(const uint8_t (&patterns)[16]) {
    const int code = random_.chance(0.3) ? 0 : random_.between(0, 15);
    out_.put_unsigned(code);
    if (patterns[code] != 0) put_residual(patterns[code], false);
  }

  void put_residual(int pattern, bool intra16x16) {
    const Qp next = random_.chance(0.5) ? qp_ : random_qp();
    out_.put_signed(qp_delta(std::exchange(qp_, next), next));
    for (size_t plane = 0; plane < kPlanes; ++plane) {
      const int fullest = random_.chance(0.2) ? 0 : random_.between(1, 24);
      if (intra16x16) put_block(out_, random_scan(16, 16), predicted_total(plane, 0));
      for (int i = 0; i < 16; ++i) {
        if ((pattern >> i / 4 & 1) == 0) continue;
        const size_t block = kBlockOrder[i];
        mb_.totals[plane][block] =
            put_block(out_, random_scan(intra16x16 ? 15 : 16, fullest), predicted_total(plane, block));
      }
    }
  }

  int predicted_total(size_t plane, size_t block) const {
    const int left = block % 4 != 0 ? mb_.totals[plane][block - 1] : left_.totals[plane][block + 3];
    if (block < 4) return left;
    const int above = mb_.totals[plane][block - 4];
    return block % 4 != 0 || left_.exists ? (left + above + 1) / 2 : above;
  }

  std::vector<int> random_scan(int size, int fullest) {
    // The limit keeps every sum within the 32 bits of FFmpeg's own scaling.
    const int widest = levels_ == Levels::kLarge ? 14 - qp_.value / 6 : 2;
    const int largest = 1 << random_.between(0, random_.between(0, widest));
    const double density = random_.between(0, fullest) / 15.0;
    std::vector<int> scan(static_cast<size_t>(size));
    for (int& level : scan) {
      if (random_.chance(density))
        level = random_.between(1, random_.between(1, largest)) * (random_.chance(0.5) ? 1 : -1);
    }
    return scan;
  }

  Random& random_;
  Levels levels_;
  MotionVector scroll_;
  BitWriter out_;
  Qp qp_;
  Written mb_;
  Written left_;
};

}  // namespace

std::vector<OwnedSlice> random_picture(Random& random, StreamFormat format, bool idr, Levels levels) {
  if (format.film) return random_film_picture(random, codec::MbGrid::of(format.size), idr, levels);
  const MbGrid grid = MbGrid::of(format.size);
  const MotionVector scroll{4 * random.between(-20, 20),
                            random.chance(0.3) ? 0 : 4 * random.between(-20, 20)};
  std::vector<OwnedSlice> slices;
  for (int first = 0; first < grid.count(); first = slices.back().mbs.end()) {
    const int room = grid.row(first / grid.columns).end() - first;
    OwnedSlice& slice = slices.emplace_back(OwnedSlice{{first, std::min(room, random.between(1, 8))}});
    const SliceKind later_kind = random.chance(0.2) ? SliceKind::kIntra : SliceKind::kPredicted;
    RandomSlice(random, levels, scroll, slice.bytes)
        .write(idr ? SliceKind::kIdr : later_kind, slice.mbs, format.motion);
  }
  return slices;
}

}  // namespace airpane::test
