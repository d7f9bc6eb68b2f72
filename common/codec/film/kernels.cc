#include "common/codec/film/kernels.h"

namespace airpane::codec::film {

FilmKernels film_kernels(SimdTarget target) {
  FilmKernels kernels{};
  use_plain_sample_kernels(kernels);
  use_plain_transforms(kernels);
  use_plain_edge_filters(kernels);
  use_vector_colour(target, kernels);
  use_vector_prediction(target, kernels);
  use_vector_transforms(target, kernels);
  use_vector_edge_filters(target, kernels);
  return kernels;
}

}  // namespace airpane::codec::film
