#include "tools/lab/compare/contest.h"

#include <malloc.h>

#include "tools/lab/systems/shared/strip_codec.h"

namespace airpane::lab {
namespace {

double heap_in_use() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

}  // namespace

DataSize delivered_by(const Link& link) {
  return link.counters().delivered_size +
         DataSize::bytes(link.counters().delivered * link.settings().header_bytes);
}

Scoreboard::Scoreboard(const Footage& footage, int strip_rows)
    : footage_(footage),
      strips_(strips_of(footage.size(), strip_rows)),
      shown_(strips_.size(), -1),
      changed_(strips_.size(), 0) {}

void Scoreboard::judge(ImageView screen) {
  const size_t index = judged();
  const sender::ClipFrame& frame = footage_.frames.at(index);
  for (size_t strip = 0; strip < strips_.size(); ++strip) {
    const Rect area = strips_[strip];
    if (index > 0 && !same_colours(frame.pixels.crop(area), footage_.frames[index - 1].pixels.crop(area)))
      changed_[strip] = static_cast<int64_t>(index);
    ++result_.strips;
    if (shown_[strip] < changed_[strip]) ++result_.late_strips;
  }
  result_.psnr_db.push_back({to_seconds(frame.time), capped_psnr_db(frame.pixels, screen)});
}

HeapMeter::HeapMeter() : start_(heap_in_use()) {}

void HeapMeter::mark() { most_ = std::max(most_, heap_in_use() - start_); }

}  // namespace airpane::lab
