// Decides one MB of a film picture, and reconstructs it in the open picture.
#pragma once

#include "common/codec/film/reconstruction.h"
#include "common/codec/film_encoder/level_chooser.h"
#include "common/codec/film_encoder/motion_search.h"
#include "common/codec/film_encoder/survey.h"

namespace airpane::codec::film {

struct MbTask {
  const MbBytes& source;
  MbPosition at;
  const Neighbours& near;
  const QpTerms& terms;
};

// Each thread has its own.
class MbEncoder {
 public:
  MbEncoder(PictureStore& store, const Survey& survey)
      : store_(store),
        survey_(survey),
        kernels_(store.kernels()),
        search_(store),
        chooser_(kernels_),
        reconstructor_(store) {}

  // Each result is valid until the next call.
  CodedMb& code_intra(const MbTask& task);
  CodedMb& code_pcm(const MbTask& task);
  // Skipped, inter or intra.
  CodedMb& code_predicted(const MbTask& task);

 private:
  void choose_inter_luma(const MbTask& task);
  // `probed`: the levels of the vector so far are chosen.
  void search_further(const MbTask& task, MotionVector skipping, bool probed);
  // Each returns luma's cost.
  float inter_cost(const MbTask& task, MotionVector skipping) const;
  float try_intra_luma(const MbTask& task, float to_beat);

  int variation(const MbTask& task) const;
  bool may_be_intra(const MbTask& task) const;
  LumaMode choose_mode(const MbTask& task, int block, Area area, uint8_t* prediction) const;
  CodedMb& finish_inter(const MbTask& task, MotionVector skipping);
  CodedMb& finish_intra(const MbTask& task);

  PictureStore& store_;
  const Survey& survey_;
  const FilmKernels& kernels_;
  MotionSearch search_;
  LevelChooser chooser_;
  Reconstructor reconstructor_;
  // Of the search's best vector.
  PredictionError error_;
  Worth luma_worth_;
  CodedMb inter_{};
  CodedMb intra_{};
  MbBytes intra_prediction_{};
};

}  // namespace airpane::codec::film
