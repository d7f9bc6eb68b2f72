#include "sender/coding/screen_coder.h"

#include <algorithm>
#include <atomic>
#include <utility>

namespace airpane::sender {
namespace {

// An I slice saves a few bits on each MB, but ends at a gap. It pays for a run of this many.
constexpr int kIntraSliceRun = 24;

void hand_over(codec::RowEncoder& encoder, SliceSink& sink) {
  encoder.take_slices([&sink](const codec::Slice& slice) { sink.push(slice); });
}

}  // namespace

ScreenCoder::ScreenCoder(Size size, CodingMode mode, PictureNumber first_picture, MbLedger& ledger,
                         WorkerPool& pool, WorkerPool& analysis_pool)
    : estimator_(size),
      size_(size),
      grid_(codec::MbGrid::of(size)),
      first_picture_(first_picture),
      ledger_(ledger),
      pool_(pool),
      analysis_pool_(analysis_pool),
      log_(grid_, first_picture),
      text_(grid_) {
  encoders_.emplace_back(size);
  if (mode != CodingMode::kIntra) motion_.emplace(size, mode);
}

void ScreenCoder::set_source(ImageView pixels) {
  pixels_ = pixels;
  analysed_ = false;
  if (motion_) motion_->count_frame();
}

void ScreenCoder::set_search_effort(codec::SearchEffort effort) {
  if (motion_) motion_->set_effort(effort);
  analysed_ = false;
}

bool ScreenCoder::try_intra_only() {
  if (!motion_) return true;
  analyse();
  return motion_->try_intra_only();
}

int ScreenCoder::find_text(Instant still_since) {
  analyse();
  int found = 0;
  for (int mb = 0; mb < grid_.count(); ++mb) {
    if (!ledger_.is_refinable(mb, still_since) || !text_.is_text(mb)) continue;
    ledger_.record_text(mb);
    ++found;
  }
  return found;
}

DataSize ScreenCoder::estimate(codec::Qp qp, int samples) {
  analyse();
  return estimator_.estimate({pixels_, dirty_, motion_ ? &*motion_ : nullptr}, qp, samples);
}

void ScreenCoder::code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) {
  analyse();
  split_into_rows(orders, costs);
  if (jobs_.front().row != last_row_) flush(sink);
  last_row_ = jobs_.back().row;
  if (pool_.threads() > 1 && jobs_.size() > 1) {
    code_rows_in_parallel(sink);
  } else {
    code_rows_in_turn(sink);
  }
  for (const UnitCost& cost : costs.first(orders.size())) picture_size_ += cost.size;
}

MotionTally ScreenCoder::finish_picture() {
  trace_losses();
  MotionTally tally;
  if (motion_) {
    log_.for_each_open_run([this](codec::MbRange mbs) { motion_->commit(mbs, ledger_); });
    tally = motion_->finish_picture([this](std::span<const int> mbs, codec::Qp qp) {
      return estimator_.estimate({pixels_, mbs, nullptr}, qp, kIntraTrialMbs) <= picture_size_;
    });
  }
  log_.finish_picture();
  picture_size_ = {};
  analysed_ = false;
  return tally;
}

void ScreenCoder::settle_before(PictureNumber picture) {
  trace_losses();
  log_.settle_before(picture);
}

void ScreenCoder::trace_losses() {
  if (!log_.has_losses()) return;
  const DependencyLog::Taint& taint = log_.trace_losses();
  for (int mb = 0; mb < grid_.count(); ++mb) {
    if (taint.open.contains(mb)) ledger_.record_lost(mb);
    if (motion_ && taint.finished.contains(mb)) motion_->mark_unknown(mb);
  }
  analysed_ = false;
}

void ScreenCoder::analyse() {
  trace_losses();
  if (std::exchange(analysed_, true)) return;
  ledger_.list_dirty(dirty_);
  text_.update(pixels_, dirty_);
  if (motion_) motion_->analyse(pixels_, dirty_, text_, analysis_pool_);
}

void ScreenCoder::split_into_rows(std::span<const UnitOrder> orders, std::span<UnitCost> costs) {
  jobs_.clear();
  for (size_t first = 0, end = 0; first < orders.size(); first = end) {
    const int row = orders[first].mbs.first / grid_.columns;
    while (end < orders.size() && orders[end].mbs.first / grid_.columns == row) ++end;
    jobs_.push_back({row, orders.subspan(first, end - first), &costs[first]});
  }
}

codec::SliceKind ScreenCoder::slice_kind(const UnitOrder& order, int row_end) const {
  if (log_.open_picture() == first_picture_) return codec::SliceKind::kIdr;
  const int ahead = std::min(std::max(order.mbs.count, kIntraSliceRun), row_end - order.mbs.first);
  const codec::MbRange run{order.mbs.first, ahead};
  const bool unbroken = order.qp && ledger_.all_dirty(run) && (!motion_ || motion_->is_all_intra(run));
  return unbroken ? codec::SliceKind::kIntra : codec::SliceKind::kPredicted;
}

bool ScreenCoder::selects(const UnitOrder& order, int mb) const {
  if (ledger_.is_dirty(mb)) return order.qp.has_value();
  return order.refine_still_since && ledger_.is_refinable(mb, *order.refine_still_since) &&
         (!order.refine_text_only || ledger_.is_lossy_text(mb));
}

void ScreenCoder::code_mb(const UnitOrder& order, int mb, codec::MbPosition at, codec::RowEncoder& encoder) {
  const std::optional<codec::Qp> qp = ledger_.is_dirty(mb) ? order.qp : std::nullopt;
  if (!motion_) {
    ledger_.record_coded(mb, encoder.code_intra(pixels_, at, qp.value_or(codec::kLosslessQp)).exact);
    return log_.record(at.row, mb, std::nullopt);
  }
  const CodedMb coded =
      motion_->code(encoder, at, qp, order.refine_text_only ? std::nullopt : order.refine_still_since);
  ledger_.record_coded(mb, coded.exact);
  if (coded.still_since) ledger_.record_moved(mb, *coded.still_since);
  log_.record(at.row, mb, coded.vector);
}

void ScreenCoder::code_row(const RowJob& job, codec::RowEncoder& encoder) {
  const codec::MbRange row = grid_.row(job.row);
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
    const bool leaves_row = &order == &job.orders.back() && &job != &jobs_.back();
    if (order.mbs.end() == row.end() || leaves_row) encoder.close_slice();
    *cost++ = {encoder.written() - before, coded};
  }
}

void ScreenCoder::code_rows_in_turn(SliceSink& sink) {
  for (const RowJob& job : jobs_) {
    code_row(job, encoders_.front());
    hand_over(encoders_.front(), sink);
  }
}

void ScreenCoder::code_rows_in_parallel(SliceSink& sink) {
  while (encoders_.size() < jobs_.size()) encoders_.emplace_back(size_);
  size_t handed = 0;
  const auto hand_over_finished = [&] {
    for (; handed < jobs_.size() && std::atomic_ref(jobs_[handed].done).load(); ++handed)
      hand_over(encoders_[handed], sink);
  };
  // The calling thread does that between its own rows, so that the others need not wait for it.
  pool_.run(static_cast<int>(jobs_.size()), [&](int index, int worker) {
    RowJob& job = jobs_[static_cast<size_t>(index)];
    code_row(job, encoders_[static_cast<size_t>(index)]);
    std::atomic_ref(job.done).store(true);
    if (worker == 0) hand_over_finished();
  });
  hand_over_finished();
  std::swap(encoders_.front(), encoders_[jobs_.size() - 1]);
}

void ScreenCoder::flush(SliceSink& sink) {
  encoders_.front().close_slice();
  hand_over(encoders_.front(), sink);
}

}  // namespace airpane::sender
