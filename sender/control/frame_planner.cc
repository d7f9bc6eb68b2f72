#include "sender/control/frame_planner.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace airpane::sender {
namespace {

// Enough to predict a size within a few percent, for a twentieth of a 1080p picture's time.
constexpr int kTrialMbs = 160;
// A frame should be through by this share of its period, counted from capture. The rest drains queues.
constexpr double kLinkShare = 0.92;
constexpr double kLeastLinkShare = 0.68;
// On a link that stalls, a frame that is held up needs room to catch up in: at most this share of its time.
constexpr double kMostStallShare = 0.5;

// Encoder and decoder may each take this share of a period before quality gives way to them.
constexpr double kProcessorShare = 0.25;
// Video that already looks perfect gets finer only while that takes the link no longer than this.
constexpr Duration kUnnoticedLinkTime = 2ms;
// Where the search for a transparent quantiser starts, and the range that camera and drawn pictures need.
constexpr codec::Qp kTransparentQp{20};
constexpr double kFinestTransparentQp = 14, kCoarsestTransparentQp = 24;
// Intra coding's slope, and the pictures for which one trial of its error serves.
constexpr double kIntraStepsPerDb = 1.2;
constexpr int kPicturesPerTrial = 4;
// A film picture's size is hard to predict, and a lean one makes the next dearer. So it takes the nearest
// quantiser, and aims at this share on average. Any more leaves a queue standing: 0.3 dB for 3 ms.
constexpr double kFilmLinkShare = 0.86;
// Half a step, as a ratio of sizes. A still scene's steps are steep, but no picture should outlast its
// period.
constexpr double kLeastHalfStep = 1.05, kMostHalfStep = 1 / kFilmLinkShare;
// Film is used only where the link is the limit, so its time hides behind the link's, up to this share.
constexpr double kFilmProcessorShare = 0.85;
// Past this, most of a film picture's time does not depend on its size.
constexpr codec::Qp kCoarsestFilmQpForSpeed{30};
// The finest quantiser follows the measured quality, by this many steps for each dB and picture. It stays
// fine enough for the busy part of a quiet scene.
constexpr double kStepsPerDb = 0.4;

// Past this (about 27 dB) the picture is barely usable, so the frame rate gives way instead.
constexpr codec::Qp kMaxUsefulQp{45};
// Slower than five frames a second, even a pointer cannot be followed.
constexpr Duration kLongestFrame = 200ms;
// The frame rate rises only with room to spare, several times over, and falls only for more than a near miss.
constexpr double kRoomToSpeedUp = 0.9, kOverrunToSlowDown = 1.05;
constexpr int kFramesBeforeSpeedingUp = 2;

int most_periods(Duration period) { return std::max(1, static_cast<int>(kLongestFrame / period)); }

Duration slower_end(const Situation& situation, const wire::Work& work) {
  return std::max(situation.encoder.time_for(work), situation.link.decoder.time_for(work));
}

}  // namespace

FramePlan FramePlanner::plan(const Situation& situation, const PictureStart& start, PictureCoder& coder) {
  const int dirty = coder.dirty_mbs();
  if (std::exchange(film_, coder.is_film()) != film_) usual_work_ = {};
  search().begin([&coder](codec::Qp qp) { return on_wire(coder.estimate(qp, kTrialMbs)); }, dirty);
  QuantiserLimits limits =
      film_ ? film_limits(situation, start.period, coder) : screen_limits(situation, start.period, coder);
  usual_work_.mbs = dirty;
  const auto choose = [&](codec::Qp coarsest) {
    limits.size = link_budget(situation, start, link_periods_);
    if (film_) limits.size = limits.size * std::clamp(search().half_step(), kLeastHalfStep, kMostHalfStep);
    limits.coarsest = coarsest;
    return search().finest_within(limits);
  };

  QuantiserChoice choice = choose(kMaxUsefulQp);
  const bool strained =
      choice.qp == kMaxUsefulQp || (link_periods_ > 1 && choice.size > link_budget(situation, start, 1));
  const int needed = std::max(strained ? periods_needed(situation, start) : 1,
                              periods_for_sharpness(situation, start.period, choice, coder));
  easier_frames_ = needed < link_periods_ ? easier_frames_ + 1 : 0;
  const bool much_easier = needed * 2 <= link_periods_ && choice.qp < kMaxUsefulQp;
  if (needed > link_periods_ || easier_frames_ > kFramesBeforeSpeedingUp || much_easier ||
      choice.size > limits.size * kOverrunToSlowDown) {
    link_periods_ = needed;
    choice = choose(film_ ? codec::kCoarsestFilmQp : codec::kCoarsestQp);
  }
  // About the four pictures that the speed meters remember.
  usual_work_.size =
      usual_work_.size == DataSize{} ? choice.size : usual_work_.size * 0.75 + choice.size * 0.25;
  return {choice.qp, choice.size, link_periods_, span_of(situation, start, link_periods_)};
}

// While a slow encoder works on a frame, the link would otherwise stand idle.
Duration FramePlanner::span_of(const Situation& situation, const PictureStart& start, int periods) const {
  // The time that bytes take counts only so far, or a larger picture would justify a larger one still.
  constexpr double kMostTimeWithBytes = 1.5;
  const Duration without_bytes = situation.encoder.time_for({usual_work_.mbs, {}});
  const Duration coding = std::min(
      {situation.encoder.time_for(usual_work_), scaled(without_bytes, kMostTimeWithBytes), kLongestFrame});
  return std::max(start.period * periods, film_ ? std::min(without_bytes, kLongestFrame) : coding);
}

DataSize FramePlanner::link_budget(const Situation& situation, const PictureStart& start, int periods) const {
  const LinkState& link = situation.link;
  const Duration span = span_of(situation, start, periods);
  // A smaller picture wins no time back from an encoder that is slower than the link.
  const Duration waited = span > start.period * periods ? Duration{} : situation.now - start.captured;
  const Duration allowed = film_ ? scaled(span, kFilmLinkShare) : scaled(span, kLinkShare) - waited;
  const double steadiness =
      1 - std::clamp(to_seconds(link.stall_wait) / to_seconds(span), 0.0, kMostStallShare);
  return link.capacity * std::max(allowed - link.backlog_time(), scaled(span, kLeastLinkShare)) * steadiness;
}

int FramePlanner::periods_needed(const Situation& situation, const PictureStart& start) {
  const int most = most_periods(start.period);
  const DataSize least = search().predict(kMaxUsefulQp);
  int needed = 1;
  while (needed < most && least > link_budget(situation, start, needed) *
                                      (needed < link_periods_ ? kRoomToSpeedUp : kOverrunToSlowDown)) {
    ++needed;
  }
  return needed;
}

int FramePlanner::periods_for_sharpness(const Situation& situation, Duration period, QuantiserChoice choice,
                                        PictureCoder& coder) {
  if (!sharpness_) return 1;
  const DataSize per_period = situation.link.capacity * scaled(period, kLinkShare);
  // A film's quality is known only of the pictures before this one.
  const DataSize size = film_ ? usual_work_.size : choice.size;
  if (choice.qp.lossless()) {
    sharpness_->reset();
  } else if (size > DataSize{} && per_period > DataSize{}) {
    const double db = film_ ? coder.film_db() : psnr_db(coder.estimate_intra_error(choice.qp));
    sharpness_->learn(std::min(db, kTransparentDb), size / per_period);
  }
  return sharpness_->choose_periods(period, most_periods(period));
}

QuantiserLimits FramePlanner::screen_limits(const Situation& situation, Duration period,
                                            PictureCoder& coder) {
  const int mbs = coder.dirty_mbs();
  const Duration share = scaled(period, kProcessorShare);
  const DataSize quick =
      on_wire(std::min(situation.encoder.size_within(mbs, std::min(share, encode_budget_.value_or(share))),
                       situation.link.decoder.size_within(mbs, share)));
  const DataSize unnoticed = situation.link.capacity * kUnnoticedLinkTime;
  // A small change, such as typing, must not wait for any trial.
  if (QuantiserSearch::largest_size(mbs) <= std::min(quick, unnoticed)) return {};
  const bool capped = !quality_first_ && coder.looks_like_video();
  return {.fine_size = capped ? std::min(quick, unnoticed) : quick,
          .fine_below = transparent_screen_qp(coder)};
}

// The denser a picture, the more of its coefficients carry a full step's error, so the finer it must be.
codec::Qp FramePlanner::transparent_screen_qp(PictureCoder& coder) {
  // It leans to the coarser, as a step saves a tenth of the delay.
  const auto rounded = [](double qp) { return codec::Qp{static_cast<int>(qp + 0.65)}; };
  double qp = transparent_screen_qp_.value_or(kTransparentQp.value);
  if (!transparent_screen_qp_ || ++pictures_since_trial_ == kPicturesPerTrial) {
    const double excess_db = psnr_db(coder.estimate_intra_error(rounded(qp))) - kTransparentDb;
    // One trial's sample errs by about a step, so later ones go only part of the way.
    const double weight = transparent_screen_qp_ ? 0.4 : 1;
    qp = std::clamp(std::lerp(qp, rounded(qp).value + excess_db * kIntraStepsPerDb, weight),
                    kFinestTransparentQp, kCoarsestTransparentQp);
    pictures_since_trial_ = 0;
  }
  transparent_screen_qp_ = qp;
  return rounded(qp);
}

QuantiserLimits FramePlanner::film_limits(const Situation& situation, Duration period,
                                          const PictureCoder& coder) {
  if (usual_work_.size == DataSize{}) {
    finest_film_qp_ = kTransparentQp.value;
    return {.finest = kTransparentQp};
  }
  finest_film_qp_ = std::clamp(finest_film_qp_ + kStepsPerDb * (coder.film_db() - kTransparentDb),
                               1.0 * codec::kFinestFilmQp.value, kCoarsestTransparentQp);
  // The meters are right only near the work that they have seen. There, time grows as the root of the size.
  constexpr double kMostRoom = 3;
  const double room = to_seconds(period) * kFilmProcessorShare /
                      to_seconds(std::max(slower_end(situation, usual_work_), Duration{1}));
  return {.finest = quality_first_ ? codec::kFinestFilmQp
                                   : codec::Qp{static_cast<int>(std::lround(finest_film_qp_))},
          .fine_size = usual_work_.size * std::pow(std::min(room, kMostRoom), 2),
          .fine_below = kCoarsestFilmQpForSpeed};
}

}  // namespace airpane::sender
