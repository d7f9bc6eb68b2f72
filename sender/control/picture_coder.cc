#include "sender/control/picture_coder.h"

#include <algorithm>
#include <utility>

#include "common/wire/packet.h"

namespace airpane::sender {

PictureCoder::PictureCoder(FrameCoder& frames, SliceSink& sink)
    : frames_(frames), grid_(codec::MbGrid::of(frames.format().size)), sink_(sink) {}

wire::Work PictureCoder::code(std::span<const UnitOrder> orders) {
  costs_.resize(orders.size());
  frames_.code(orders, costs_, sink_);
  wire::Work work;
  for (size_t i = 0; i < orders.size(); ++i) {
    if (costs_[i].coded_mbs == 0) continue;
    const codec::Qp ordered = orders[i].qp.value_or(codec::kLosslessQp);
    const int qp =
        (is_film() ? std::clamp(ordered, codec::kFinestFilmQp, codec::kCoarsestFilmQp) : ordered).value;
    work += {costs_[i].coded_mbs, costs_[i].size};
    tally_.qp_max = std::max(tally_.qp_max, qp);
    tally_.qp_sum += int64_t{qp} * costs_[i].coded_mbs;
  }
  tally_.work += work;
  return work;
}

PictureTally PictureCoder::finish_picture() {
  frames_.finish_picture(sink_);
  return std::exchange(tally_, {});
}

DataSize on_wire(DataSize coded) {
  return coded * (static_cast<double>(wire::kMaxDatagramBytes + wire::kIpUdpBytes) / codec::kMaxSliceBytes);
}

}  // namespace airpane::sender
