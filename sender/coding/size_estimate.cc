#include "sender/coding/size_estimate.h"

#include <algorithm>

#include "common/codec/motion/sampling.h"

namespace airpane::sender {

// Copies are many and tiny, so they are sampled apart: they would crowd out the MBs that matter.
DataSize SizeEstimator::estimate(const Subject& subject, codec::Qp qp, int samples) {
  const codec::MbRange all{0, grid_.count()};
  const bool all_intra = subject.motion == nullptr || subject.motion->is_all_intra(all);
  const bool gapless = std::ssize(subject.dirty) == all.count;
  scratch_.use_slices(all_intra && gapless ? codec::SliceKind::kIntra : codec::SliceKind::kPredicted);
  if (all_intra) return estimate_kind(subject, subject.dirty, qp, samples);
  copies_.clear();
  others_.clear();
  for (const int mb : subject.dirty) (subject.motion->has_copy(mb) ? copies_ : others_).push_back(mb);
  return estimate_kind(subject, copies_, qp, samples / 2) + estimate_kind(subject, others_, qp, samples);
}

DataSize SizeEstimator::estimate_kind(const Subject& subject, std::span<const int> mbs, codec::Qp qp,
                                      int samples) {
  if (mbs.empty()) return {};
  samples = std::clamp(samples, 1, static_cast<int>(mbs.size()));
  Trial total;
  codec::for_each_sample(mbs, samples, [&](int mb) {
    const Trial trial = try_mb(subject, mb, qp);
    total = {total.size + trial.size, total.restart + trial.restart};
  });
  const DataSize size = total.size * (static_cast<double>(mbs.size()) / samples);
  const double full_slices = size / DataSize::bytes(codec::kMaxSliceBytes);
  return size + std::max(total.restart, DataSize{}) * (full_slices / samples);
}

double SizeEstimator::estimate_intra_error(const Subject& subject, codec::Qp qp, int samples) {
  constexpr int kMbPixels = codec::kMbSize * codec::kMbSize;
  // Errors are doubled, so that the halves of Cg and Co stay whole.
  int64_t doubled_squares = 0, values = 0;
  codec::for_each_sample(subject.dirty, samples, [&](int mb) {
    codec::MbSamples source, decoded;
    reader_.read_samples(subject.pixels, position_of(grid_, mb), source);
    scratch_.code_intra(subject.pixels, position_of(grid_, mb), qp, &decoded);
    scratch_.close_slice();
    scratch_.take_slices([](const codec::Slice&) {});
    for (int i = 0; i < kMbPixels; ++i) {
      const auto error = [&](int plane) {
        return decoded.planes[plane].samples[i] - source.planes[plane].samples[i];
      };
      const int green = 2 * error(0) + error(1), red_and_blue = 2 * error(0) - error(1);
      doubled_squares += green * green + 2 * (red_and_blue * red_and_blue + error(2) * error(2));
    }
    values += 3 * kMbPixels;
  });
  // What the halvings of the way back to RGB drop.
  constexpr double kRoundingError = 0.125;
  return static_cast<double>(doubled_squares) / 4 / static_cast<double>(std::max<int64_t>(values, 1)) +
         kRoundingError;
}

// An MB's size depends on the one before it in its slice, so that is coded first.
SizeEstimator::Trial SizeEstimator::try_mb(const Subject& subject, int mb, codec::Qp qp) {
  const auto code = [&](int index) {
    const DataSize before = scratch_.written();
    if (subject.motion != nullptr) {
      subject.motion->try_mb(scratch_, position_of(grid_, index), qp);
    } else {
      scratch_.code_intra(subject.pixels, position_of(grid_, index), qp);
    }
    return scratch_.written() - before;
  };
  const auto place = std::ranges::lower_bound(subject.dirty, mb);
  const bool follows = place != subject.dirty.begin() && place[-1] >= mb - mb % grid_.columns;
  const DataSize first = code(follows ? place[-1] : mb);
  const DataSize size = follows ? code(mb) : first;
  scratch_.close_slice();
  scratch_.take_slices([](const codec::Slice&) {});
  return {size, first - size};
}

}  // namespace airpane::sender
