#include "sender/coding/film_coder.h"

#include <utility>

namespace airpane::sender {
namespace {

// In pixels. Neighbours and the last picture carry vectors further than this.
constexpr int kSeedRange = 64;

void hand_over(codec::film::BandEncoder& encoder, SliceSink& sink) {
  encoder.take_slices([&sink](const codec::Slice& slice) { sink.push(slice); });
}

}  // namespace

FilmCoder::FilmCoder(Size size, PictureNumber first_picture, MbLedger& ledger, WorkerPool& pool)
    : grid_(codec::MbGrid::of(size)),
      ledger_(ledger),
      pool_(pool),
      store_(size, codec::best_simd_target()),
      survey_(store_),
      picture_(first_picture),
      last_fresh_start_(first_picture) {
  add_encoder();
  ledger_.record_all_lost();
}

void FilmCoder::add_encoder() {
  encoders_.push_back(std::make_unique<codec::film::BandEncoder>(store_, survey_));
}

// An MB that has not changed is cheap to skip, and gets a second look at the error that it holds.
void FilmCoder::set_source(ImageView pixels) {
  pixels_ = pixels;
  surveyed_ = false;
  if (ledger_.any_dirty({0, grid_.count()})) ledger_.record_all_lost();
}

void FilmCoder::survey() {
  if (!std::exchange(surveyed_, true)) survey_.take(pixels_, in_step_ ? kSeedRange : 0);
}

DataSize FilmCoder::estimate(codec::Qp qp, int /*samples*/) {
  survey();
  const int dirty = ledger_.dirty_count({0, grid_.count()});
  return survey_.estimate(qp) * (static_cast<double>(dirty) / grid_.count());
}

void FilmCoder::code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) {
  survey();
  if (!std::exchange(begun_, true)) {
    spoilt_ = false;
    if (!in_step_ && ledger_.all_dirty({0, grid_.count()})) last_fresh_start_ = picture_;
  }
  split_into_bands(orders, costs);
  if (pool_.threads() == 1 || jobs_.size() == 1) {
    for (const BandJob& job : jobs_) code_band(job, *encoders_.front(), true);
    return hand_over(*encoders_.front(), sink);
  }
  while (encoders_.size() < jobs_.size()) add_encoder();
  // The thread that is free first filters the last step's rows, where it would else wait for the others.
  const int filterable = store_.filterable_rows();
  pool_.run(static_cast<int>(jobs_.size()) + 1, [&](int index, int /*worker*/) {
    const auto job = static_cast<size_t>(index);
    job < jobs_.size() ? code_band(jobs_[job], *encoders_[job], false) : store_.filter_rows_until(filterable);
  });
  for (size_t job = 0; job < jobs_.size(); ++job) {
    if (job + 1 < jobs_.size()) encoders_[job]->close_slice();
    hand_over(*encoders_[job], sink);
  }
  std::swap(encoders_.front(), encoders_[jobs_.size() - 1]);
}

void FilmCoder::split_into_bands(std::span<const UnitOrder> orders, std::span<UnitCost> costs) {
  const auto band = [&](size_t order) { return orders[order].mbs.first / (grid_.columns * kBandRows); };
  jobs_.clear();
  for (size_t first = 0, end = 0; first < orders.size(); first = end) {
    while (end < orders.size() && band(end) == band(first)) ++end;
    jobs_.push_back({orders.subspan(first, end - first), &costs[first]});
  }
}

void FilmCoder::code_band(const BandJob& job, codec::film::BandEncoder& encoder, bool alone) {
  using codec::SliceKind;
  const SliceKind kind = store_.is_idr() ? SliceKind::kIdr
                         : in_step_      ? SliceKind::kPredicted
                                         : SliceKind::kIntra;
  UnitCost* cost = job.costs;
  for (const UnitOrder& order : job.orders) {
    UnitCost& spent = *cost++ = {};
    if (!order.qp || order.mbs.count != grid_.columns || !ledger_.any_dirty(order.mbs)) continue;
    const int row = order.mbs.first / grid_.columns;
    const DataSize before = encoder.written();
    encoder.code_row(pixels_, row, kind, *order.qp);
    if ((row + 1) % kBandRows == 0) encoder.close_slice();
    spent = {encoder.written() - before, grid_.columns};
    for (int mb = order.mbs.first; mb < order.mbs.end(); ++mb) ledger_.record_coded(mb, false);
    if (alone) store_.filter_whole_rows();  // while they are in cache
  }
}

void FilmCoder::flush(SliceSink& sink) {
  encoders_.front()->close_slice();
  hand_over(*encoders_.front(), sink);
}

MotionTally FilmCoder::finish_picture() {
  ++picture_;
  surveyed_ = false;
  const bool empty = store_.covered().first_member(0, grid_.count()) == grid_.count();
  const bool whole = store_.covered().contains_all({0, grid_.count()});
  begun_ = false;
  if (empty && !store_.is_idr()) return {};
  in_step_ = in_step_ || (whole && !spoilt_);
  store_.fill_gaps();
  store_.filter_whole_rows();
  survey_.remember(store_.infos());
  store_.swap();
  error_ = survey_.measure_error(pixels_);
  return {};
}

// The loop filter and intra prediction carry a loss sideways in each picture, and by the time a slice is
// given up several have gone by. So there is little to gain from tracing it.
void FilmCoder::mark_lost(PictureNumber picture, codec::MbRange /*mbs*/) {
  if (picture < last_fresh_start_) return;
  in_step_ = false;
  spoilt_ = true;
  surveyed_ = false;
  ledger_.record_all_lost();
}

}  // namespace airpane::sender
