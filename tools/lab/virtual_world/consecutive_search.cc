#include "tools/lab/virtual_world/consecutive_search.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "sender/control/minmax.h"
#include "sender/control/quantiser_scale.h"
#include "sender/session/packetiser.h"

namespace airpane::lab {
namespace {

// Weighs slices as the sender would pack them.
class PacketScale : public sender::PayloadSink {
 public:
  sender::Packetiser& packetiser() { return packetiser_; }
  // The packets that were closed since the last call.
  DataSize take() { return std::exchange(queued_, {}); }

  void queue(const sender::Payload& payload) override {
    queued_ += sender::media_wire_size(payload.body.size());
    packetiser_.settle(payload.tag);
  }
  bool mark_last(const wire::PictureHeader& /*header*/) override { return queued_ > DataSize{}; }

 private:
  sender::Packetiser packetiser_{*this};
  DataSize queued_;
};

bool frame_fits(const OracleProblem& problem, const sender::ClipFrame& frame, codec::Qp qp,
                sender::FrameCoder& frames, PacketScale& scale, ForeseeingBuffer& buffer) {
  sender::PictureCoder coder(frames, scale.packetiser());
  const codec::MbGrid grid = coder.grid();
  const Duration start = problem.first_frame + frame.time;
  bool fits = true;
  const auto add_packets = [&](int mb) {
    const Duration slot = start + frame.period * mb / grid.count();
    fits = buffer.add(problem.stream.control.raster ? slot : start, scale.take(),
                      slot + problem.latency_budget) &&
           fits;
  };
  scale.packetiser().begin_picture({}, 0);
  for (int mb = 0; mb < grid.count() && fits;) {
    const sender::UnitOrder order{{mb, std::min(sender::Minmax::kUnitMbs, grid.columns - mb % grid.columns)},
                                  qp};
    coder.code({&order, 1});
    add_packets(mb);
    mb = order.mbs.end();
  }
  coder.finish_picture();
  scale.packetiser().end_picture({});
  add_packets(grid.count());
  frames.settle_before(frames.open_picture());
  return fits;
}

bool clip_fits(const OracleProblem& problem, codec::Qp qp) {
  const std::unique_ptr<sender::Clip> clip = problem.open_clip();
  ForeseeingBuffer buffer(problem.capacity);
  PacketScale scale;
  std::optional<sender::FrameCoder> coder;
  while (const std::optional<sender::ClipFrame> frame = clip->next()) {
    const Rect whole = Rect::of(frame->pixels.size);
    if (!coder || coder->format().size != whole.size()) {
      coder.emplace(whole.size(), problem.stream.mode, 1);
    }
    coder->set_source(frame->pixels, {&whole, 1}, Instant(frame->time));
    if (!frame_fits(problem, *frame, qp, *coder, scale, buffer)) return false;
  }
  return true;
}

}  // namespace

std::optional<codec::Qp> consecutive_search(std::span<const codec::Qp> candidates,
                                            const std::function<bool(codec::Qp)>& fits) {
  const auto found = std::ranges::find_if(candidates, fits);
  return found == candidates.end() ? std::nullopt : std::optional(*found);
}

bool ForeseeingBuffer::add(Duration ready, DataSize size, Duration deadline) {
  if (size == DataSize{}) return true;
  empty_at_ = std::max(empty_at_, ready);
  while (empty_at_ <= deadline) {
    const Schedule::Current step = capacity_.at(empty_at_);
    if (step.rate == kUnlimited) return true;
    const Duration span = std::min(step.end, deadline + 1s) - empty_at_;
    if (step.rate * span >= size) {
      empty_at_ += size / step.rate;
      break;
    }
    size -= step.rate * span;
    empty_at_ += span;
  }
  return empty_at_ <= deadline;
}

std::optional<codec::Qp> oracle_quantiser(const OracleProblem& problem) {
  std::vector<codec::Qp> candidates{codec::kLosslessQp};
  while (candidates.back() < codec::kCoarsestQp) candidates.push_back(sender::coarser(candidates.back(), 1));
  return consecutive_search(candidates, [&](codec::Qp qp) { return clip_fits(problem, qp); });
}

}  // namespace airpane::lab
