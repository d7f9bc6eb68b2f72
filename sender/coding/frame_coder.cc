#include "sender/coding/frame_coder.h"

#include <algorithm>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/encoder/row_encoder.h"
#include "sender/coding/change_finder.h"
#include "sender/coding/mb_ledger.h"
#include "sender/coding/size_estimate.h"

namespace airpane::sender {
namespace {

// An I slice saves a few bits on each MB, but ends at a gap. It pays for a run of this many.
constexpr int kIntraSliceRun = 24;

void hand_over(codec::RowEncoder& encoder, SliceSink& sink) {
  encoder.take_slices([&sink](const codec::Slice& slice) { sink.push(slice); });
}

}  // namespace

struct FrameCoder::State {
  // Orders that follow each other and lie in the same row.
  struct RowJob {
    int row;
    std::span<const UnitOrder> orders;
    UnitCost* costs;
  };

  State(Size picture_size, int threads)
      : trial_encoder(picture_size),
        size(picture_size),
        grid(codec::MbGrid::of(size)),
        ledger(grid),
        changes(grid),
        pool(threads) {
    encoders.emplace_back(size);
  }

  void split_into_rows(std::span<const UnitOrder> orders, std::span<UnitCost> costs) {
    jobs.clear();
    for (size_t first = 0, end = 0; first < orders.size(); first = end) {
      const int row = orders[first].mbs.first / grid.columns;
      while (end < orders.size() && orders[end].mbs.first / grid.columns == row) ++end;
      jobs.push_back({row, orders.subspan(first, end - first), &costs[first]});
    }
  }

  codec::SliceKind slice_kind(const UnitOrder& order, int row_end) const {
    if (picture == 0) return codec::SliceKind::kIdr;
    const int ahead = std::min(std::max(order.mbs.count, kIntraSliceRun), row_end - order.mbs.first);
    const bool unbroken = order.qp && ledger.all_stale({order.mbs.first, ahead});
    return unbroken ? codec::SliceKind::kIntra : codec::SliceKind::kPredicted;
  }

  std::optional<codec::Qp> qp_for(const UnitOrder& order, int mb) const {
    if (ledger.is_stale(mb)) return order.qp;
    if (order.refine_still_since && ledger.is_refinable(mb, *order.refine_still_since))
      return codec::kLosslessQp;
    return std::nullopt;
  }

  void code_row(const RowJob& job, codec::RowEncoder& encoder) {
    const codec::MbRange row = grid.row(job.row);
    UnitCost* cost = job.costs;
    for (const UnitOrder& order : job.orders) {
      encoder.use_slices(slice_kind(order, row.end()));
      const DataSize before = encoder.written();
      int coded = 0;
      for (int mb = order.mbs.first; mb < order.mbs.end(); ++mb) {
        const std::optional<codec::Qp> qp = qp_for(order, mb);
        if (!qp) continue;
        ledger.record_coded(mb, picture, encoder.code_intra(pixels, {mb - row.first, job.row}, *qp).exact);
        ++coded;
      }
      const bool leaves_row = &order == &job.orders.back() && &job != &jobs.back();
      if (order.mbs.end() == row.end() || leaves_row) encoder.close_slice();
      *cost++ = {encoder.written() - before, coded};
    }
  }

  void code_rows_in_parallel(SliceSink& sink) {
    while (encoders.size() < jobs.size()) encoders.emplace_back(size);
    pool.run(static_cast<int>(jobs.size()), [this](int job, int /*worker*/) {
      code_row(jobs[static_cast<size_t>(job)], encoders[static_cast<size_t>(job)]);
    });
    for (size_t job = 0; job < jobs.size(); ++job) hand_over(encoders[job], sink);
    std::swap(encoders.front(), encoders[jobs.size() - 1]);
  }

  void flush(SliceSink& sink) {
    encoders.front().close_slice();
    hand_over(encoders.front(), sink);
  }

  codec::RowEncoder trial_encoder;
  Size size;
  codec::MbGrid grid;
  MbLedger ledger;
  ChangeFinder changes;
  ImageView pixels;
  PictureNumber picture = 0;
  std::vector<RowJob> jobs;
  // One for each job. Between calls, only the first can have an open slice, in `last_row`.
  std::vector<codec::RowEncoder> encoders;
  int last_row = 0;
  WorkerPool pool;
};

FrameCoder::FrameCoder(Size size, CodingMode /*mode*/, int threads)
    : state_(std::make_unique<State>(size, threads)) {}
FrameCoder::~FrameCoder() = default;

codec::StreamFormat FrameCoder::format() const { return {state_->size, false}; }

void FrameCoder::set_source(ImageView pixels, std::span<const Rect> damage, Instant captured) {
  state_->pixels = pixels;
  state_->changes.update(pixels, damage, captured, state_->pool, state_->ledger);
}

MbCensus FrameCoder::census(codec::MbRange mbs, Instant still_since) const {
  return state_->ledger.census(mbs, still_since);
}

Instant FrameCoder::oldest_lossy_change() const { return state_->ledger.oldest_lossy_change(); }

DataSize FrameCoder::estimate(codec::Qp qp, int samples) {
  return estimate_intra_size(state_->pixels, state_->ledger, qp, samples, state_->trial_encoder);
}

void FrameCoder::code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) {
  if (orders.empty()) return;
  State& state = *state_;
  state.split_into_rows(orders, costs);
  if (state.jobs.front().row != state.last_row) state.flush(sink);
  state.last_row = state.jobs.back().row;
  if (state.pool.threads() > 1 && state.jobs.size() > 1) return state.code_rows_in_parallel(sink);
  for (const State::RowJob& job : state.jobs) {
    state.code_row(job, state.encoders.front());
    hand_over(state.encoders.front(), sink);
  }
}

void FrameCoder::finish_picture(SliceSink& sink) {
  state_->flush(sink);
  ++state_->picture;
}

PictureNumber FrameCoder::open_picture() const { return state_->picture; }

void FrameCoder::mark_lost(PictureNumber picture, codec::MbRange mbs) {
  state_->ledger.record_lost(picture, mbs);
}

// An intra MB depends on no earlier picture, so there is no history to drop.
void FrameCoder::settle_before(PictureNumber /*picture*/) {}

}  // namespace airpane::sender
