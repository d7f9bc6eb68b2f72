#include "receiver/display/history.h"

namespace airpane::receiver {

void History::add(const PresentedPicture& picture, std::optional<Quality> quality) {
  advance(picture.presented);
  Step& step = ring_[current_ % ring_.size()];
  step.received += DataSize::bytes(picture.info.bytes);
  step.quality = quality;
  if (picture.info.refinement) return;
  ++step.frames;
  step.total_latency += picture.latency();
  step.worst_latency = std::max(step.worst_latency, picture.latency());
}

void History::advance(Instant now) {
  const auto target = static_cast<size_t>(now.time_since_epoch() / kStep);
  if (target <= current_) return;
  const Step still{.quality = ring_[current_ % ring_.size()].quality};
  for (size_t i = 0; i < std::min(target - current_, ring_.size()); ++i)
    ring_[(target - i) % ring_.size()] = still;
  current_ = target;
}

}  // namespace airpane::receiver
