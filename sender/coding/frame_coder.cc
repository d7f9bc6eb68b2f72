#include "sender/coding/frame_coder.h"

#include <algorithm>
#include <atomic>
#include <utility>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/encoder/row_encoder.h"
#include "sender/coding/change_finder.h"
#include "sender/coding/dependency_log.h"
#include "sender/coding/mb_ledger.h"
#include "sender/coding/motion_coder.h"
#include "sender/coding/size_estimate.h"

namespace airpane::sender {
namespace {

// An I slice saves a few bits on each MB, but ends at a gap. It pays for a run of this many.
constexpr int kIntraSliceRun = 24;
// The trial only has to say which of two sizes is larger, so a small sample will do.
constexpr int kIntraTrialMbs = 96;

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
    bool done = false;
  };

  State(Size pixel_size, CodingMode mode, int threads)
      : estimator(pixel_size),
        size(pixel_size),
        grid(codec::MbGrid::of(size)),
        ledger(grid),
        changes(grid),
        log(grid),
        text(grid),
        pool(threads) {
    encoders.emplace_back(size);
    if (mode != CodingMode::kIntra) motion.emplace(size, mode);
  }

  void trace_losses() {
    if (!log.has_losses()) return;
    const DependencyLog::Taint& taint = log.trace_losses();
    for (int mb = 0; mb < grid.count(); ++mb) {
      if (taint.open.contains(mb)) ledger.record_lost(mb);
      if (motion && taint.finished.contains(mb)) motion->mark_unknown(mb);
    }
    analysed = false;
  }

  void analyse() {
    trace_losses();
    if (std::exchange(analysed, true)) return;
    ledger.list_dirty(dirty);
    text.update(pixels, dirty);
    if (motion) motion->analyse(pixels, dirty, text, pool);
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
    if (log.open_picture() == 0) return codec::SliceKind::kIdr;
    const int ahead = std::min(std::max(order.mbs.count, kIntraSliceRun), row_end - order.mbs.first);
    const codec::MbRange run{order.mbs.first, ahead};
    const bool unbroken = order.qp && ledger.all_dirty(run) && (!motion || motion->is_all_intra(run));
    return unbroken ? codec::SliceKind::kIntra : codec::SliceKind::kPredicted;
  }

  bool selects(const UnitOrder& order, int mb) const {
    if (ledger.is_dirty(mb)) return order.qp.has_value();
    return order.refine_still_since && ledger.is_refinable(mb, *order.refine_still_since) &&
           (!order.refine_text_only || ledger.is_lossy_text(mb));
  }

  void code_mb(const UnitOrder& order, int mb, codec::MbPosition at, codec::RowEncoder& encoder) {
    const std::optional<codec::Qp> qp = ledger.is_dirty(mb) ? order.qp : std::nullopt;
    if (!motion) {
      ledger.record_coded(mb, encoder.code_intra(pixels, at, qp.value_or(codec::kLosslessQp)).exact);
      return log.record(at.row, mb, std::nullopt);
    }
    const CodedMb coded =
        motion->code(encoder, at, qp, order.refine_text_only ? std::nullopt : order.refine_still_since);
    ledger.record_coded(mb, coded.exact);
    if (coded.still_since) ledger.record_moved(mb, *coded.still_since);
    log.record(at.row, mb, coded.vector);
  }

  void code_row(const RowJob& job, codec::RowEncoder& encoder) {
    const codec::MbRange row = grid.row(job.row);
    UnitCost* cost = job.costs;
    for (const UnitOrder& order : job.orders) {
      encoder.use_slices(slice_kind(order, row.end()));
      const DataSize before = encoder.written();
      int coded = 0;
      for (int mb = order.mbs.first; mb < order.mbs.end(); ++mb) {
        if (!selects(order, mb)) continue;
        code_mb(order, mb, {mb - row.first, job.row}, encoder);
        ++coded;
      }
      const bool leaves_row = &order == &job.orders.back() && &job != &jobs.back();
      if (order.mbs.end() == row.end() || leaves_row) encoder.close_slice();
      *cost++ = {encoder.written() - before, coded};
    }
  }

  void code_rows_in_turn(SliceSink& sink) {
    for (const RowJob& job : jobs) {
      code_row(job, encoders.front());
      hand_over(encoders.front(), sink);
    }
  }

  void code_rows_in_parallel(SliceSink& sink) {
    while (encoders.size() < jobs.size()) encoders.emplace_back(size);
    size_t handed = 0;
    const auto hand_over_finished = [&] {
      for (; handed < jobs.size() && std::atomic_ref(jobs[handed].done).load(); ++handed)
        hand_over(encoders[handed], sink);
    };
    // The calling thread does that between its own rows, so that the others need not wait for it.
    pool.run(static_cast<int>(jobs.size()), [&](int index, int worker) {
      RowJob& job = jobs[static_cast<size_t>(index)];
      code_row(job, encoders[static_cast<size_t>(index)]);
      std::atomic_ref(job.done).store(true);
      if (worker == 0) hand_over_finished();
    });
    hand_over_finished();
    std::swap(encoders.front(), encoders[jobs.size() - 1]);
  }

  void flush(SliceSink& sink) {
    encoders.front().close_slice();
    hand_over(encoders.front(), sink);
  }

  SizeEstimator estimator;
  Size size;
  codec::MbGrid grid;
  MbLedger ledger;
  ChangeFinder changes;
  DependencyLog log;
  TextMap text;
  std::optional<MotionCoder> motion;
  MotionTally motion_tally;
  ImageView pixels;
  DataSize picture_size;
  bool analysed = false;
  std::vector<int> dirty;  // when it was analysed
  std::vector<RowJob> jobs;
  // One for each job. Between calls, only the first can have an open slice, in `last_row`.
  std::vector<codec::RowEncoder> encoders;
  int last_row = 0;
  WorkerPool pool;
};

FrameCoder::FrameCoder(Size size, CodingMode mode, int threads)
    : state_(std::make_unique<State>(size, mode, threads)) {}
FrameCoder::~FrameCoder() = default;

codec::StreamFormat FrameCoder::format() const { return {state_->size, state_->motion.has_value()}; }

WorkerPool& FrameCoder::workers() { return state_->pool; }

void FrameCoder::set_source(ImageView pixels, std::span<const Rect> damage, Instant captured) {
  state_->pixels = pixels;
  state_->changes.update(pixels, damage, captured, state_->pool, state_->ledger);
  state_->analysed = false;
  if (state_->motion) state_->motion->count_frame();
}

void FrameCoder::set_search_effort(codec::SearchEffort effort) {
  if (state_->motion) state_->motion->set_effort(effort);
  state_->analysed = false;
}

bool FrameCoder::wants_search() const { return state_->motion && state_->motion->wants_search(); }

const MotionTally& FrameCoder::motion_tally() const { return state_->motion_tally; }

bool FrameCoder::try_intra_only() {
  if (!state_->motion) return true;
  state_->analyse();
  return state_->motion->try_intra_only();
}

MbCounts FrameCoder::counts(codec::MbRange mbs, Instant still_since) const {
  state_->trace_losses();
  return state_->ledger.counts(mbs, still_since);
}

int FrameCoder::find_text(Instant still_since) {
  State& state = *state_;
  state.analyse();
  int found = 0;
  for (int mb = 0; mb < state.grid.count(); ++mb) {
    if (!state.ledger.is_refinable(mb, still_since) || !state.text.is_text(mb)) continue;
    state.ledger.record_text(mb);
    ++found;
  }
  return found;
}

Instant FrameCoder::oldest_lossy_change() const {
  state_->trace_losses();
  return state_->ledger.oldest_lossy_change();
}

DataSize FrameCoder::estimate(codec::Qp qp, int samples) {
  State& state = *state_;
  state.analyse();
  return state.estimator.estimate({state.pixels, state.dirty, state.motion ? &*state.motion : nullptr}, qp,
                                  samples);
}

void FrameCoder::code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) {
  if (orders.empty()) return;
  State& state = *state_;
  state.analyse();
  state.split_into_rows(orders, costs);
  if (state.jobs.front().row != state.last_row) state.flush(sink);
  state.last_row = state.jobs.back().row;
  if (state.pool.threads() > 1 && state.jobs.size() > 1) {
    state.code_rows_in_parallel(sink);
  } else {
    state.code_rows_in_turn(sink);
  }
  for (const UnitCost& cost : costs.first(orders.size())) state.picture_size += cost.size;
}

void FrameCoder::finish_picture(SliceSink& sink) {
  State& state = *state_;
  state.flush(sink);
  state.trace_losses();
  if (state.motion) {
    state.log.for_each_open_run([&state](codec::MbRange mbs) { state.motion->commit(mbs, state.ledger); });
    state.motion_tally = state.motion->finish_picture([&state](std::span<const int> mbs, codec::Qp qp) {
      return state.estimator.estimate({state.pixels, mbs, nullptr}, qp, kIntraTrialMbs) <= state.picture_size;
    });
  }
  state.log.finish_picture();
  state.picture_size = {};
  state.analysed = false;
}

PictureNumber FrameCoder::open_picture() const { return state_->log.open_picture(); }

void FrameCoder::mark_lost(PictureNumber picture, codec::MbRange mbs) { state_->log.add_loss(picture, mbs); }

void FrameCoder::settle_before(PictureNumber picture) {
  state_->trace_losses();
  state_->log.settle_before(picture);
}

}  // namespace airpane::sender
