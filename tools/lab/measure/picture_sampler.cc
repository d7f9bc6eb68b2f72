#include "tools/lab/measure/picture_sampler.h"

#include <algorithm>

namespace airpane::lab {
namespace {

// So little takes the products no noticeable time. Neither is a multiple of a block's side or a frame skip.
constexpr int kRowStep = 25, kFrameStep = 5;
// Ten seconds at 60 Hz. A later frame is not judged.
constexpr size_t kMostKept = 120;

ImageView sampled_rows(ImageView image) {
  return {image.pixels,
          {image.size.width, (image.size.height + kRowStep - 1) / kRowStep},
          image.stride * kRowStep};
}

}  // namespace

void PictureSampler::keep(int64_t number, ImageView drawn) {
  if (number % kFrameStep != 0) return;
  Image rows(sampled_rows(drawn));
  const std::scoped_lock lock(mutex_);
  if (kept_.size() == kMostKept) kept_.pop_front();
  kept_.emplace_back(number, std::move(rows));
}

std::optional<double> PictureSampler::compare(int64_t number, ImageView seen) const {
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(kept_, [number](const auto& kept) { return kept.first == number; });
  if (found == kept_.end()) return std::nullopt;
  return psnr_db(mean_squared_error(found->second.view(), sampled_rows(seen)));
}

}  // namespace airpane::lab
