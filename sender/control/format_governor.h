// Chooses between the screen format and the film format, picture by picture: docs/film.md.
#pragma once

#include "sender/control/rate_controller.h"

namespace airpane::sender {

// When a film that has stopped should return to the screen format, to be refined.
Instant film_rests_at(const Situation& situation, const PictureCoder& coder);

class FormatGovernor {
 public:
  struct Options {
    bool film_allowed = false;
    CodingMode mode = CodingMode::kAuto;
    std::optional<codec::Qp> fixed_qp;
  };

  explicit FormatGovernor(const Options& options) : options_(options) {}

  // Call before each picture, once its dirty MBs are known.
  void choose_format(const Situation& situation, const PictureStart& start, PictureCoder& coder);
  // `time` is all that the picture took.
  void learn(const PictureCoder& coder, const PictureTally& tally, Duration time);

 private:
  // What intra coding in the screen format would give.
  double intra_db_within(DataSize budget, PictureCoder& coder);
  bool strains_encoder(Duration period) const;
  double film_merit_db(Duration period) const;
  bool is_worth_its_time(const Situation& situation, Duration period, Duration time,
                         PictureCoder& coder) const;
  bool film_should_start(const Situation& situation, Duration period, PictureCoder& coder);
  bool film_should_end(const Situation& situation, Duration period, PictureCoder& coder);

  Options options_;
  codec::Qp intra_qp_{30};
  int pictures_to_wait_ = 0;
  // Of the last film pictures. They outlast the format, and then stand against trying it again for a while.
  double film_db_ = 0;
  Duration film_time_{};
  Instant film_judged_until_;
};

}  // namespace airpane::sender
