#include "sender/coding/frame_coder.h"

#include <vector>

#include "common/base/worker_pool.h"
#include "sender/coding/change_finder.h"
#include "sender/coding/film_coder.h"
#include "sender/coding/film_detector.h"
#include "sender/coding/screen_coder.h"

namespace airpane::sender {
namespace {

// Whoever fixes a finer quantiser wants colour as sharp as the rest, which 4:2:0 cannot give.
constexpr codec::Qp kFilmFromFixedQp{20};
// A picture of which one MB in this many is an exact copy is a scroll or a drag, however it looks.
constexpr int kCopiesOfAScroll = 8;

}  // namespace

bool film_suits(CodingMode mode, codec::Qp qp) {
  return mode != CodingMode::kIntra && qp >= (mode == CodingMode::kMotion ? kFilmFromFixedQp : kSearchFromQp);
}

struct FrameCoder::State {
  State(Size pixel_size, CodingMode coding_mode, int threads, int most_threads)
      : intra_trials(pixel_size),
        size(pixel_size),
        grid(codec::MbGrid::of(size)),
        mode(coding_mode),
        ledger(grid),
        changes(grid),
        detector(grid),
        pool(threads) {
    if (most_threads > threads) wide_pool.emplace(most_threads);
    screen.emplace(size, mode, picture, ledger, pool, widest_pool());
  }

  WorkerPool& widest_pool() { return wide_pool ? *wide_pool : pool; }
  FormatCoder& coder() { return film ? static_cast<FormatCoder&>(*film) : screen.value(); }
  bool may_use_film() const { return mode != CodingMode::kIntra && codec::suits_film(size); }

  SizeEstimator::Subject intra_subject() {
    coder().trace_losses();
    ledger.list_dirty(dirty);
    return {pixels, dirty, nullptr};
  }

  SizeEstimator intra_trials;
  Size size;
  codec::MbGrid grid;
  CodingMode mode;
  MbLedger ledger;
  ChangeFinder changes;
  FilmDetector detector;
  WorkerPool pool;
  std::optional<WorkerPool> wide_pool;
  // Exactly one of the two is there.
  std::optional<ScreenCoder> screen;
  std::optional<FilmCoder> film;

  ImageView pixels;
  PictureNumber picture = 0;
  PictureNumber idr_picture = 0;
  MotionTally motion_tally;
  std::vector<int> dirty;
};

FrameCoder::FrameCoder(Size size, CodingMode mode, int threads, int most_threads)
    : state_(std::make_unique<State>(size, mode, threads, most_threads)) {}
FrameCoder::~FrameCoder() = default;

codec::StreamFormat FrameCoder::format() const {
  return {state_->size, state_->mode != CodingMode::kIntra, state_->film.has_value()};
}

WorkerPool& FrameCoder::workers() { return state_->pool; }

void FrameCoder::set_source(ImageView pixels, std::span<const Rect> damage, Instant captured,
                            std::span<const uint64_t> mb_hashes) {
  State& state = *state_;
  state.pixels = pixels;
  if (mb_hashes.empty()) state.changes.update(pixels, damage, captured, state.widest_pool(), state.ledger);
  state.ledger.record_source(0, mb_hashes, captured);
  state.detector.observe(pixels, state.ledger, captured);
  state.coder().set_source(pixels);
}

bool FrameCoder::looks_like_film() {
  State& state = *state_;
  if (!state.may_use_film()) return false;
  if (state.film) return state.detector.film_goes_on();
  if (state.picture == 0) return state.mode == CodingMode::kMotion && state.detector.could_be_film();
  return state.motion_tally.copied_mbs * kCopiesOfAScroll < state.grid.count() &&
         state.detector.film_starts();
}

bool FrameCoder::looks_like_video() {
  State& state = *state_;
  return state.motion_tally.copied_mbs * kCopiesOfAScroll < dirty_count({0, state.grid.count()}) &&
         state.detector.video_plays();
}

void FrameCoder::use_film(bool film) {
  State& state = *state_;
  if (state.film.has_value() == (film && state.may_use_film())) return;
  if (film) {
    state.screen.reset();
    state.film.emplace(state.size, state.picture, state.ledger, state.widest_pool());
  } else {
    state.film.reset();
    state.screen.emplace(state.size, state.mode, state.picture, state.ledger, state.pool,
                         state.widest_pool());
  }
  state.idr_picture = state.picture;
  state.coder().set_source(state.pixels);
}

bool FrameCoder::opens_idr_picture() const { return state_->picture == state_->idr_picture; }

Instant FrameCoder::last_change() const { return state_->detector.last_change(); }

double FrameCoder::film_error() const { return state_->film ? state_->film->error() : 0; }

DataSize FrameCoder::estimate_intra(codec::Qp qp) {
  return state_->intra_trials.estimate(state_->intra_subject(), qp, kIntraTrialMbs);
}

double FrameCoder::estimate_intra_error(codec::Qp qp) {
  return state_->intra_trials.estimate_intra_error(state_->intra_subject(), qp, kIntraTrialMbs);
}

int FrameCoder::parallel_rows(int first_row) const {
  return state_->film ? state_->film->parallel_rows(first_row) : 1;
}

void FrameCoder::resend_all() { state_->ledger.record_all_lost(); }

void FrameCoder::set_search_effort(codec::SearchEffort effort) {
  if (state_->screen) state_->screen->set_search_effort(effort);
}

bool FrameCoder::wants_search() const { return state_->screen && state_->screen->wants_search(); }

bool FrameCoder::searches() const { return !state_->screen || state_->screen->searches(); }

const MotionTally& FrameCoder::motion_tally() const { return state_->motion_tally; }

bool FrameCoder::try_intra_only() { return state_->screen && state_->screen->try_intra_only(); }

MbCounts FrameCoder::counts(codec::MbRange mbs, Instant still_since) const {
  state_->coder().trace_losses();
  return state_->ledger.counts(mbs, still_since);
}

int FrameCoder::dirty_count(codec::MbRange mbs) const {
  state_->coder().trace_losses();
  return state_->ledger.dirty_count(mbs);
}

int FrameCoder::find_text(Instant still_since) {
  return state_->screen ? state_->screen->find_text(still_since) : 0;
}

Instant FrameCoder::oldest_lossy_change() const {
  state_->coder().trace_losses();
  return state_->ledger.oldest_lossy_change();
}

DataSize FrameCoder::estimate(codec::Qp qp, int samples) { return state_->coder().estimate(qp, samples); }

void FrameCoder::code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) {
  if (!orders.empty()) state_->coder().code(orders, costs, sink);
}

void FrameCoder::flush(SliceSink& sink) { state_->coder().flush(sink); }

void FrameCoder::finish_picture(SliceSink& sink) {
  flush(sink);
  state_->motion_tally = state_->coder().finish_picture();
  ++state_->picture;
}

PictureNumber FrameCoder::open_picture() const { return state_->picture; }

void FrameCoder::mark_lost(PictureNumber picture, codec::MbRange mbs) {
  state_->coder().mark_lost(picture, mbs);
}

void FrameCoder::settle_before(PictureNumber picture) { state_->coder().settle_before(picture); }

}  // namespace airpane::sender
