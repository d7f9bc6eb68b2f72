#pragma once

#include <optional>
#include <string>

#include "common/base/bytes.h"
#include "common/base/geometry.h"
#include "sender/source/media/libav.h"

namespace airpane::sender {

// All that decides how a decoded picture becomes one for the screen.
struct FilterPlan {
  std::string input;  // the arguments of libavfilter's `buffer`
  std::string chain;
  bool tone_mapped = false;
  AVColorTransferCharacteristic transfer = AVCOL_TRC_UNSPECIFIED;
  AVColorPrimaries primaries = AVCOL_PRI_UNSPECIFIED;
  Bytes icc_profile;  // to be applied after the filters

  bool operator==(const FilterPlan&) const = default;
};

bool is_interlaced(const AVFrame& frame);
// The result is progressive, upright, of square pixels, no larger than `max_size`, and bgr0 unless it is
// still to be tone-mapped.
FilterPlan plan_filters(const AVFrame& frame, bool deinterlace, std::optional<Size> max_size);

// A libavfilter graph for pictures that share a plan. Their pts counts microseconds.
class PictureFilter {
 public:
  explicit PictureFilter(FilterPlan plan);

  const FilterPlan& plan() const { return plan_; }
  // Null says that no more will come, which frees the picture that the deinterlacer holds back.
  void push(av::Owned<AVFrame> frame);
  // Null if it needs more.
  av::Owned<AVFrame> pull();

 private:
  FilterPlan plan_;
  av::Owned<AVFilterGraph> graph_;
  AVFilterContext* source_ = nullptr;
  AVFilterContext* sink_ = nullptr;
};

}  // namespace airpane::sender
