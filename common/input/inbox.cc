#include "common/input/inbox.h"

#include "common/wire/byte_io.h"
#include "proto/control.pb.h"

namespace airpane::input {
namespace {

// One answer then covers several moves, and it stays out of the way of the event's echo.
constexpr Duration kAnswerDelay = 4ms;
// No session counts this far, and sums below it cannot wrap.
constexpr uint64_t kHighestNumber = uint64_t{1} << 62;

constexpr bool is_character(uint32_t code) {
  const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  const bool surrogate = code >= 0xd800 && code < 0xe000;
  return !control && !surrogate && code <= 0x10ffff;
}

// Latin-1, and the block of function keys and modifiers. Those that end the X server or the power lie
// elsewhere.
constexpr bool is_key(uint32_t keysym) {
  return keysym < 0x100 ? is_character(keysym) : keysym > 0xff00 && keysym <= 0xffff;
}

bool is_well_formed(const proto::InputEvent& event) {
  const auto few = [](int notches) { return notches >= -kMostNotches && notches <= kMostNotches; };
  if (!wire::plausible_microseconds(event.time()) || std::max(event.x(), event.y()) > UINT16_MAX ||
      !few(event.notches_right()) || !few(event.notches_down())) {
    return false;
  }
  if (event.kind() == proto::InputEvent::KEY) return is_key(event.code());
  if (event.kind() == proto::InputEvent::TEXT) return is_character(event.code());
  return proto::InputEvent::Kind_IsValid(event.kind()) &&
         event.code() <= static_cast<uint32_t>(Button::kForward);
}

Event read_event(const proto::InputEvent& event) {
  return {.kind = static_cast<Event::Kind>(event.kind()),
          .time = wire::instant_of(event.time()),
          .position = {static_cast<uint16_t>(event.x()), static_cast<uint16_t>(event.y())},
          .code = event.code(),
          .pressed = event.pressed(),
          .notches_right = event.notches_right(),
          .notches_down = event.notches_down()};
}

}  // namespace

void Inbox::handle(Instant arrived, const proto::Input& message) {
  // What finds no room goes unanswered, and comes again.
  if (message.first() > kHighestNumber || static_cast<size_t>(message.events_size()) > kMostEventsInPacket ||
      events_.size() >= kMostWaitingEvents) {
    return;
  }
  if (message.first() > expected_) {
    events_.push_back({.kind = Event::Kind::kReleaseAll, .time = arrived});
    expected_ = message.first();
  }
  uint64_t number = message.first();
  for (const proto::InputEvent& event : message.events()) {
    if (number++ < expected_) continue;
    expected_ = number;
    if (is_well_formed(event)) events_.push_back(read_event(event));
  }
  answer_due_ = std::min(answer_due_, arrived + kAnswerDelay);
}

std::optional<Event> Inbox::poll(Instant now) {
  if (events_.empty()) return std::nullopt;
  const Event event = events_.front();
  events_.pop_front();
  return now - event.time > kLifetime ? Event{.kind = Event::Kind::kReleaseAll, .time = now} : event;
}

uint64_t Inbox::answer() {
  answer_due_ = kNever;
  return expected_;
}

}  // namespace airpane::input
