#include "sender/source/playback/edited_clip.h"

namespace airpane::sender {
namespace {

class EditedClip final : public Clip {
 public:
  EditedClip(std::unique_ptr<Clip> clip, const ClipEdits& edits) : clip_(std::move(clip)), edits_(edits) {}

  std::optional<ClipFrame> next() override {
    if (edits_.frames && count_ >= *edits_.frames) return std::nullopt;
    std::optional<ClipFrame> frame = edits_.loop ? next_looped() : clip_->next();
    if (!frame) return std::nullopt;
    if (edits_.fps > 0) {
      frame->time = from_seconds(static_cast<double>(count_) / *edits_.fps);
      frame->period = from_seconds(1 / *edits_.fps);
    }
    // Half a period of slack keeps rounding from adding a frame at the very end.
    if (edits_.duration && count_ > 0 && frame->time + frame->period / 2 >= *edits_.duration)
      return std::nullopt;
    ++count_;
    return frame;
  }

  bool may_stall() const override { return clip_->may_stall(); }
  void interrupt() override { clip_->interrupt(); }

 private:
  std::optional<ClipFrame> next_looped() {
    std::optional<ClipFrame> frame = is_still_ ? std::nullopt : clip_->next();
    if (!frame) {
      lap_start_ = lap_end_;
      // A lone picture is repeated, which spares decoding and comparing it again.
      is_still_ = first_.has_value();
      if (is_still_) {
        frame = first_;
        frame->damage = {};
      } else if (!clip_->rewind() || !(frame = clip_->next())) {
        return std::nullopt;
      }
    }
    if (!is_still_) first_ = count_ == 0 ? frame : std::nullopt;
    frame->time += lap_start_;
    lap_end_ = frame->time + frame->period;
    return frame;
  }

  std::unique_ptr<Clip> clip_;
  ClipEdits edits_;
  int64_t count_ = 0;
  Duration lap_start_{};
  Duration lap_end_{};
  std::optional<ClipFrame> first_;  // held while it is the only frame seen
  bool is_still_ = false;
};

}  // namespace

std::unique_ptr<Clip> edit_clip(std::unique_ptr<Clip> clip, const ClipEdits& edits) {
  return std::make_unique<EditedClip>(std::move(clip), edits);
}

}  // namespace airpane::sender
