#include "common/input/outbox.h"

#include "common/wire/byte_io.h"
#include "proto/control.pb.h"

namespace airpane::input {
namespace {

// A lost key is late by less than a frame. On a longer path the copies cost a few small packets.
constexpr Duration kRepeatInterval = 10ms;
// With only a gap to tell of, the link is out, and the sender has let go by itself.
constexpr Duration kGapInterval = 100ms;

}  // namespace

void Outbox::push(const Event& event) {
  const bool last_waits = !events_.empty() && end() > sent_end_;
  if (event.kind == Event::Kind::kMove && last_waits && events_.back().kind == Event::Kind::kMove) {
    events_.pop_back();
  }
  if (events_.size() == kMostWaitingEvents) drop_first();
  events_.push_back(event);
}

void Outbox::drop_first() {
  events_.pop_front();
  ++first_;
}

void Outbox::handle_taken(uint64_t taken_end) {
  if (taken_end > sent_end_) return;
  taken_end_ = std::max(taken_end_, taken_end);
  while (first_ < taken_end_) drop_first();
}

Instant Outbox::due() const {
  if (taken_end_ == end()) return kNever;
  if (sent_end_ < std::min(end(), first_ + kMostEventsInPacket)) return last_sent_;
  return last_sent_ + (events_.empty() ? kGapInterval : kRepeatInterval);
}

void Outbox::write(Instant now, Duration ahead, proto::Input& message) {
  while (!events_.empty() && now - events_.front().time > kLifetime) drop_first();
  const size_t count = std::min(events_.size(), kMostEventsInPacket);
  message.set_first(first_);
  for (size_t i = 0; i < count; ++i) {
    const Event& event = events_[i];
    proto::InputEvent& written = *message.add_events();
    written.set_kind(static_cast<proto::InputEvent::Kind>(event.kind));
    written.set_time(wire::to_microseconds(event.time - ahead));
    written.set_x(event.position.x);
    written.set_y(event.position.y);
    written.set_code(event.code);
    written.set_pressed(event.pressed);
    written.set_notches_right(event.notches_right);
    written.set_notches_down(event.notches_down);
  }
  sent_end_ = first_ + count;
  last_sent_ = now;
}

}  // namespace airpane::input
