#include "sender/coding/size_estimate.h"

#include <algorithm>

#include "common/base/random.h"

namespace airpane::sender {
namespace {

struct Trial {
  DataSize size;
  DataSize restart;  // what more it takes to start a slice here
};

Trial try_mb(ImageView pixels, codec::MbPosition at, bool follows, codec::Qp qp, codec::RowEncoder& encoder) {
  const auto code = [&](int column) {
    const DataSize before = encoder.written();
    encoder.code_intra(pixels, {column, at.row}, qp);
    return encoder.written() - before;
  };
  const DataSize first = code(follows ? at.column - 1 : at.column);
  const DataSize size = follows ? code(at.column) : first;
  encoder.close_slice();
  encoder.take_slices([](const codec::Slice&) {});
  return {size, first - size};
}

}  // namespace

DataSize estimate_intra_size(ImageView pixels, const MbLedger& ledger, codec::Qp qp, int samples,
                             codec::RowEncoder& scratch) {
  const codec::MbGrid grid = codec::MbGrid::of(pixels.size);
  const int stale = ledger.census({0, grid.count()}, Instant{}).stale;
  if (stale == 0) return {};
  samples = std::clamp(samples, 1, stale);

  // One from each equal share. A fixed step could land in the same column every time.
  Random random(1);
  Trial total;
  int mb = -1;
  for (int64_t share = 0, passed = 0; share < samples; ++share) {
    const int chosen = random.between(static_cast<int>(share * stale / samples),
                                      static_cast<int>((share + 1) * stale / samples) - 1);
    while (passed <= chosen) passed += ledger.is_stale(++mb) ? 1 : 0;
    const codec::MbPosition at{mb % grid.columns, mb / grid.columns};
    const Trial trial = try_mb(pixels, at, at.column > 0 && ledger.is_stale(mb - 1), qp, scratch);
    total = {total.size + trial.size, total.restart + trial.restart};
  }
  const DataSize size = total.size * (static_cast<double>(stale) / samples);
  const double full_slices = size / DataSize::bytes(codec::kMaxSliceBytes);
  return size + std::max(total.restart, DataSize{}) * (full_slices / samples);
}

}  // namespace airpane::sender
