#include "sender/transport/receiver_view.h"

#include <algorithm>

#include "proto/control.pb.h"

namespace airpane::sender {

bool is_plausible(const proto::Feedback& feedback, wire::Sequence sent_end) {
  const auto modest_step = [](int64_t step) { return step > -(int64_t{1} << 36) && step < int64_t{1} << 36; };
  return wire::plausible_microseconds(feedback.sent()) && feedback.next_sequence() <= sent_end &&
         feedback.decoded_sequence() <= feedback.next_sequence() &&
         feedback.arrival_numbers_size() == feedback.arrival_times_size() &&
         std::ranges::all_of(feedback.arrival_times(), modest_step);
}

bool ReceiverView::has_missed_arrivals(const proto::Feedback& feedback) const {
  return feedback.earlier_arrivals() != arrivals_;
}

void ReceiverView::update(Instant arrived, const proto::Feedback& feedback) {
  arrivals_ = feedback.earlier_arrivals() + static_cast<uint64_t>(feedback.arrival_numbers_size());
  next_sequence = std::max(next_sequence, feedback.next_sequence());
  decoded_sequence = std::max(decoded_sequence, feedback.decoded_sequence());
  waiting = wire::span_of(feedback.waiting());
  socket_packets =
      static_cast<int>(std::clamp<uint32_t>(feedback.socket_packets(), 8, wire::kSequenceWindow));
  feedback_sent = wire::instant_of(feedback.sent());
  feedback_arrived = arrived;

  const auto growth = [](uint64_t& total, uint64_t now) {
    return static_cast<int64_t>(std::min<uint64_t>(now - std::exchange(total, now), uint64_t{1} << 32));
  };
  const wire::Work work{growth(decoded_mbs_, feedback.decoded_mbs()),
                        DataSize::bytes(growth(decoded_bytes_, feedback.decoded_bytes()))};
  const Duration time = wire::span_of(growth(decode_time_, feedback.decode_time()));
  if (work.mbs > 0) decoder.add(work, time);
}

}  // namespace airpane::sender
