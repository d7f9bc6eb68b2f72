#include "sender/source/playback/edited_clip.h"

namespace airpane::sender {
namespace {

class EditedClip final : public Clip {
 public:
  EditedClip(std::unique_ptr<Clip> clip, const ClipEdits& edits) : clip_(std::move(clip)), edits_(edits) {}

  std::optional<ClipFrame> next() override {
    if (edits_.frames && count_ >= *edits_.frames) return std::nullopt;
    std::optional<ClipFrame> frame = edits_.loop ? next_looped() : clip_->next();
    if (edits_.fps > 0 && edits_.fps_drops_frames) {
      thin_out(frame, from_seconds(1 / *edits_.fps));
    } else if (edits_.fps > 0 && frame) {
      frame->time = from_seconds(static_cast<double>(count_) / *edits_.fps);
      frame->period = from_seconds(1 / *edits_.fps);
    }
    if (!frame) return std::nullopt;
    // Half a period of slack keeps rounding from adding a frame at the very end.
    if (edits_.duration && count_ > 0 && frame->time + frame->period / 2 >= *edits_.duration)
      return std::nullopt;
    ++count_;
    return frame;
  }

  bool may_stall() const override { return clip_->may_stall(); }
  void interrupt() override { clip_->interrupt(); }

 private:
  // Moves on to the first frame that is due.
  void thin_out(std::optional<ClipFrame>& frame, Duration period) {
    while (frame && frame->time + frame->period / 2 < next_due_) frame = clip_->next();
    if (!frame) return;
    next_due_ = std::max(next_due_, frame->time - frame->period / 2) + period;
    frame->period = std::max(frame->period, period);
    frame->damage = Rect::of(frame->pixels.size);
  }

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
  Duration next_due_{};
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
