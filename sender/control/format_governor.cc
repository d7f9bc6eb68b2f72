#include "sender/control/format_governor.h"

#include <algorithm>
#include <utility>

#include "sender/coding/film_detector.h"
#include "sender/control/quantiser_scale.h"

namespace airpane::sender {
namespace {

// What a frame usually gets of the link in its period.
constexpr double kUsualLinkShare = 0.82;
// Film must promise this much, so that noise in the link's estimate does not flip the format.
constexpr double kWorthAChangeDb = 0.5;
// After a film that strained the encoder, each new try loses frames. This outweighs a scene's own swings.
constexpr double kWorthAnotherStrainDb = 2.5;
// Film takes at least this many times as long as intra coding.
constexpr double kLeastFilmSlowdown = 2;
// At this many periods a frame, film loses more frames than its quality is worth, unless intra coding
// needs more than this quantiser (about 35 dB).
constexpr double kLongestFilmTime = 1.25;
constexpr codec::Qp kWeakIntraQp{34};
// From this share of a period, frames wait for the encoder and some are lost, which film must repay in dB.
constexpr double kStrainedFilmTime = 0.8, kWorthTheStrainDb = 5;
// Below this, the loss of any dB would show more than the wait does.
constexpr double kDecentDb = 36;
// Pictures between two judgements. Film first needs time to climb from its intra picture.
constexpr int kScreenInterval = 4, kFilmInterval = 12, kFilmProbation = 30;
// The scene or the processor's load will have changed by then.
constexpr Duration kJudgementLasts = 20s;
// The weight of the newest picture in the film's figures.
constexpr double kNewestWeight = 0.125;

}  // namespace

Instant film_rests_at(const Situation& situation, const PictureCoder& coder) {
  return coder.last_change() + (situation.source_finished ? Duration{} : kFilmPause);
}

void FormatGovernor::choose_format(const Situation& situation, const PictureStart& start,
                                   PictureCoder& coder) {
  if (!options_.film_allowed) return;
  if (coder.dirty_mbs() == 0) {
    if (coder.is_film() && !options_.fixed_qp && situation.now >= film_rests_at(situation, coder)) {
      coder.use_film(false);
      pictures_to_wait_ = 0;
    }
    return;
  }
  if (!start.fresh) return;
  if (options_.fixed_qp)
    return coder.use_film(film_suits(options_.mode, *options_.fixed_qp) && coder.looks_like_film());
  if (coder.is_film() && !coder.looks_like_film()) return coder.use_film(false);
  if (--pictures_to_wait_ > 0) return;
  if (coder.is_film()) {
    pictures_to_wait_ = kFilmInterval;
    if (!film_should_end(situation, start.period, coder)) return;
    film_judged_until_ = situation.now + kJudgementLasts;
    coder.use_film(false);
  } else if (film_should_start(situation, start.period, coder)) {
    pictures_to_wait_ = kFilmProbation;
    film_time_ = {};
    coder.use_film(true);
  }
}

bool FormatGovernor::film_should_start(const Situation& situation, Duration period, PictureCoder& coder) {
  if (!coder.looks_like_film()) return false;
  pictures_to_wait_ = kScreenInterval;
  const DataSize budget = situation.link.capacity * period * kUsualLinkShare;
  const double intra_db = intra_db_within(budget, coder);
  const bool judged = situation.now < film_judged_until_;
  const double margin = judged && strains_encoder(period) ? kWorthAnotherStrainDb : kWorthAChangeDb;
  if (intra_db + margin > (judged ? film_merit_db(period) : kTransparentDb)) return false;
  const Duration time =
      judged ? film_time_
             : scaled(situation.encoder.time_for({coder.grid().count(), budget}), kLeastFilmSlowdown);
  return is_worth_its_time(situation, period, time, coder);
}

bool FormatGovernor::film_should_end(const Situation& situation, Duration period, PictureCoder& coder) {
  const double intra_db = intra_db_within(situation.link.capacity * period * kUsualLinkShare, coder);
  return intra_db >= film_merit_db(period) || !is_worth_its_time(situation, period, film_time_, coder);
}

bool FormatGovernor::strains_encoder(Duration period) const {
  return options_.mode != CodingMode::kMotion && film_time_ > scaled(period, kStrainedFilmTime);
}

// What intra coding must reach to be as good.
double FormatGovernor::film_merit_db(Duration period) const {
  const double db = std::min(film_db_, kTransparentDb);
  return strains_encoder(period) ? std::min(db, std::max(db - kWorthTheStrainDb, kDecentDb)) : db;
}

// A film that takes several periods a frame must beat intra coding that has the link for as long.
bool FormatGovernor::is_worth_its_time(const Situation& situation, Duration period, Duration time,
                                       PictureCoder& coder) const {
  if (options_.mode == CodingMode::kMotion || time <= scaled(period, kLongestFilmTime)) return true;
  return on_wire(coder.estimate_intra(kWeakIntraQp)) > situation.link.capacity * time * kUsualLinkShare;
}

double FormatGovernor::intra_db_within(DataSize budget, PictureCoder& coder) {
  // Intra's slope is known well, so a few steps along it come close enough.
  constexpr int kMostTrials = 3;
  for (int trial = 0; trial < kMostTrials; ++trial) {
    const double excess = on_wire(coder.estimate_intra(intra_qp_)) / std::max(budget, DataSize::bytes(1));
    const codec::Qp next = coarser(intra_qp_, steps_to_shrink(excess));
    if (std::abs(next.value - std::exchange(intra_qp_, next).value) <= 1) break;
  }
  return psnr_db(coder.estimate_intra_error(intra_qp_));
}

void FormatGovernor::learn(const PictureCoder& coder, const PictureTally& tally, Duration time) {
  if (!coder.is_film() || tally.work.mbs < coder.grid().count()) return;
  const double weight = film_time_ == Duration{} ? 1 : kNewestWeight;
  film_db_ += (coder.film_db() - film_db_) * weight;
  film_time_ = std::max(film_time_ + scaled(time - film_time_, weight), Duration{1});
}

}  // namespace airpane::sender
