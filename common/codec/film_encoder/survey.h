// A look at a few hundred MBs, spread evenly, before a picture is coded. Their wide search seeds their
// neighbours' vectors, and their residuals predict the picture's size at any quantiser.
#pragma once

#include <vector>

#include "common/base/units.h"
#include "common/codec/film_encoder/level_chooser.h"
#include "common/codec/film_encoder/motion_search.h"

namespace airpane::codec::film {

class Survey {
 public:
  explicit Survey(const PictureStore& store);

  // `range` is in pixels. With 0, the picture will be intra.
  void take(ImageView pixels, int range);
  // Of all the picture's MBs.
  DataSize estimate(Qp qp);
  // The mean squared error in RGB of the last few pictures. Call it with each one's source, once that
  // picture is the store's reference.
  double measure_error(ImageView pixels);

  // Vectors for the search to try here: the seed, and one from the last picture, where no neighbour is coded
  // yet.
  std::array<MotionVector, 2> hints(MbPosition at) const;
  // Call with each finished picture's MBs.
  void remember(std::span<const MbInfo> infos);

 private:
  struct Site {
    MbBytes source;
    MbBytes prediction;
    MbPosition at;
    int weight = 0;  // the MBs of its cell
    MotionVector seed;
    int vector_bits = 0;
    bool intra = false;
    double error = 0;
  };

  void visit(Site& site, MotionVector last_seed, int range);
  double error_in_rgb(ImageView pixels, MbPosition at) const;
  MotionVector last_vector(int column, int row) const;

  const PictureStore& store_;
  MbGrid grid_;
  int cell_side_;  // in MBs
  int cell_columns_;
  std::vector<Site> sites_;
  std::vector<MotionVector> last_vectors_;
  size_t measurements_ = 0;
  MotionSearch search_;
  LevelChooser chooser_;
  CodedMb scratch_{};
};

}  // namespace airpane::codec::film
