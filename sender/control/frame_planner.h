// Chooses a frame's quantiser and how many frame periods it may take, before any of it is coded.
#pragma once

#include "sender/control/quantiser_search.h"
#include "sender/control/rate_controller.h"
#include "sender/control/sharpness_planner.h"

namespace airpane::sender {

struct FramePlan {
  codec::Qp qp;
  DataSize size;    // predicted, on the wire
  int periods = 1;  // the next frame coded is this many after
  Duration span{};  // those periods, or longer if the encoder is slower
};

class FramePlanner {
 public:
  explicit FramePlanner(const ControlOptions& options)
      : encode_budget_(options.encode_budget), quality_first_(options.quality_first) {
    if (options.sharpness_first) sharpness_.emplace();
  }

  FramePlan plan(const Situation& situation, const PictureStart& start, PictureCoder& coder);
  // For a picture that kept to its plan's quantiser.
  void learn(const FramePlan& plan, DataSize actual) { search().learn(plan.qp, actual); }

 private:
  QuantiserSearch& search() { return searches_[film_ ? 1 : 0]; }
  // All but the link's part.
  QuantiserLimits screen_limits(const Situation& situation, Duration period, PictureCoder& coder);
  codec::Qp transparent_screen_qp(PictureCoder& coder);
  QuantiserLimits film_limits(const Situation& situation, Duration period, const PictureCoder& coder);
  DataSize link_budget(const Situation& situation, const PictureStart& start, int periods) const;
  Duration span_of(const Situation& situation, const PictureStart& start, int periods) const;
  int periods_needed(const Situation& situation, const PictureStart& start);
  int periods_for_sharpness(const Situation& situation, Duration period, QuantiserChoice choice,
                            PictureCoder& coder);

  std::optional<Duration> encode_budget_;
  bool quality_first_;
  std::optional<SharpnessPlanner> sharpness_;
  bool film_ = false;
  QuantiserSearch searches_[2];  // each format has its own slope and corrections
  // The quantiser that gives kTransparentDb in each format, as far as is known.
  std::optional<double> transparent_screen_qp_;
  int pictures_since_trial_ = 0;
  double finest_film_qp_ = 0;
  wire::Work usual_work_;  // of the last few pictures
  int link_periods_ = 1;
  int easier_frames_ = 0;
};

}  // namespace airpane::sender
