#include "tests/life_cycle/room/room.h"

#include <algorithm>
#include <stdexcept>

#include "common/base/errors.h"

namespace airpane::test {
namespace {

// Slow, so that the probe at each start is over in few packets.
constexpr BitRate kRoomLinkRate = BitRate::mbps(4);
constexpr size_t kSocketDatagrams = 64;
constexpr int kMostTurnsAtOnce = 100'000;

net::Endpoint room_address(uint16_t port) { return {.address = {0xfd}, .port = port}; }
const net::Endpoint kDisplayAddress = room_address(net::kDefaultPort);

secure::Credentials room_credentials(secure::Role role, const std::string& name, const RoomOptions& options) {
  return secure::Credentials({.role = role,
                              .name = name,
                              .code = "k7fm-2xqp-9hda",
                              .insecure = !options.sealed,
                              .stretching = secure::Stretching::kCheapForTests,
                              .features = options.features});
}

}  // namespace

Laptop::Laptop(uint16_t own_number, const RoomOptions& options, const Instant& now)
    : number(own_number),
      credentials(room_credentials(secure::Role::kSender, std::to_string(number), options)),
      screen(options.seed * 1000 + number, clock),
      clock(now) {}

Room::Room(const RoomOptions& initial)
    : options(initial),
      random_(initial.seed),
      credentials_(room_credentials(secure::Role::kReceiver, "room", initial)) {
  restart_receiver(false);
}

Laptop& Room::start_sender(bool capture_may_block) {
  Laptop& laptop = laptops.emplace_back(static_cast<uint16_t>(laptops.size()), options, now);
  const auto take_audio = [this, &laptop]() -> std::optional<audio::Packet> {
    if (laptop.next_sound >= laptop.sound_end || laptop.next_sound + audio::kBlockLength > now)
      return std::nullopt;
    const Instant captured = std::exchange(laptop.next_sound, laptop.next_sound + audio::kBlockLength);
    return audio::Packet{0, captured - laptop.slept, Bytes(1)};
  };
  laptop.program.emplace(
      sender::SenderOptions{
          .stream = options.stream, .receiver_name = "room", .addresses = {kDisplayAddress}},
      laptop.credentials, laptop.screen, now,
      sender::ShellHooks{.wake = [] {}, .take_audio = take_audio, .capture_may_block = capture_may_block});
  return laptop;
}

void Room::play_sound(Laptop& laptop, Duration length) const {
  laptop.next_sound = now;
  laptop.sound_end = now + length;
}

void Room::sleep(Laptop& laptop, Duration length) const {
  if (now < laptop.paused_until) return;
  laptop.paused_until = laptop.cut_until = now + length;
  laptop.slept += length;
  laptop.inbox.clear();
  laptop.sound_end = laptop.next_sound;
}

void Room::restart_receiver(bool says_goodbye) {
  if (says_goodbye) {
    receiver_.value().stop(now);
    step_receiver();
  }
  display = {};
  playout_delay_ = {};
  presenters.clear();
  handle_presence({});
  const auto on_audio = [this](Instant arrived, const audio::Packet& packet) {
    playout_delay_.add_packet(arrived, packet.captured);
    longest_sound_delay = std::max(longest_sound_delay, arrived - packet.captured);
    last_sound = now;
  };
  receiver_.emplace(receiver::ReceiverOptions{.decode = {.with_stream = true},
                                              .allow_takeover = options.allow_takeover,
                                              .on_presence = std::bind_front(&Room::handle_presence, this),
                                              .on_audio = on_audio},
                    credentials_, static_cast<PictureSink&>(*this));
}

void Room::handle_presence(const receiver::SenderPresence& sender) {
  presence = sender;
  const bool nobody = sender.phase == receiver::SenderPresence::Phase::kNone;
  waiting_screen_ = waiting_screen_ || nobody;
  unlisted_ = nobody ? nullptr : &laptops[std::stoul(sender.name)];
}

// A sender that never heard the end of its handshake has shown nothing, and may start anew.
void Room::list_presenter() {
  if (unlisted_ == nullptr) return;
  if (unlisted_->program && unlisted_->program->sender().phase() == sender::SenderPhase::kConnecting) return;
  if (presenters.empty() || presenters.back() != presence.name) presenters.push_back(presence.name);
  unlisted_ = nullptr;
}

void Room::push(const receiver::DecodedPicture& picture) {
  waiting_screen_ = false;
  lost_packets += picture.info.lost_packets;
  pictures.emplace_back(picture.pixels);
  dump.insert(dump.end(), picture.stream.begin(), picture.stream.end());
  if (!picture.info.refinement) playout_delay_.add_picture(now, now - picture.info.times.captured);
}

bool Room::shows(const Laptop& laptop) const {
  return !waiting_screen_ && presence.phase == receiver::SenderPresence::Phase::kConnected &&
         presence.name == laptop.credentials.name() &&
         same_colours(pictures.back().view(), laptop.screen.pixels());
}

void Room::send(Laptop& laptop, RoomMachine& to, ByteView bytes) {
  if (now < laptop.cut_until || random_.chance(options.loss)) return;
  if (now < to.paused_until && to.inbox.size() >= kSocketDatagrams) return;
  Instant departure = now;
  if (&to == &display)
    departure = link_free_ = std::max(now, link_free_) + DataSize::bytes(bytes.size()) / kRoomLinkRate;
  to.inbox.push_back({departure + options.delay, laptop.number, Bytes(bytes.begin(), bytes.end())});
}

// One turn, as the socket driver takes it. `laptop` is null for the receiver. Returns when the next is due.
Instant Room::drive(wire::Peer& peer, RoomMachine& machine, Laptop* laptop) {
  if (now < machine.paused_until) return machine.paused_until;
  const Duration slept = laptop != nullptr ? laptop->slept : 0s;
  const Instant clock = now - slept;
  for (; !machine.inbox.empty() && machine.inbox.front().arrival <= now; machine.inbox.pop_front()) {
    RoomMachine::Datagram& datagram = machine.inbox.front();
    const net::Endpoint from = laptop != nullptr ? kDisplayAddress : room_address(datagram.laptop);
    peer.handle_datagram(datagram.arrival - slept, {.remote = from}, datagram.bytes);
  }
  std::array<uint8_t, wire::kMaxDatagramBytes> buffer;
  const auto send_all = [&] {
    while (const std::optional<wire::Outgoing> outgoing = peer.poll_datagram(clock, buffer)) {
      Laptop& end = laptop != nullptr ? *laptop : laptops[outgoing->path.remote.port];
      send(end, laptop != nullptr ? display : end, ByteView(buffer).first(outgoing->size));
    }
  };
  send_all();
  if (peer.work(clock)) {
    peer.finish_work(clock);
    send_all();
  }
  const Instant deadline = peer.poll_deadline(clock);
  return deadline == kNever ? kNever : deadline + slept;
}

Instant Room::step(Laptop& laptop) {
  if (!laptop.program) {
    laptop.inbox.clear();
    return kNever;
  }
  // A grab on another thread reads this clock.
  if (!laptop.screen.before_grab) laptop.clock = now - laptop.slept;
  try {
    const Instant due = drive(*laptop.program, laptop, &laptop);
    const bool sounds = laptop.next_sound < laptop.sound_end && now >= laptop.paused_until;
    if (!laptop.program->done()) return sounds ? std::min(due, laptop.next_sound + audio::kBlockLength) : due;
  } catch (const Failure& failure) {
    laptop.failure = failure.what();
  }
  laptop.program.reset();
  return now;
}

Instant Room::step_receiver() { return receiver_ ? drive(*receiver_, display, nullptr) : kNever; }

void Room::run_for(Duration span) {
  const Instant end = now + span;
  const auto next_arrival = [](const RoomMachine& machine) {
    return machine.inbox.empty() ? kNever : std::max(machine.inbox.front().arrival, machine.paused_until);
  };
  for (int turns_at_once = 0;;) {
    Instant next = kNever;
    for (Laptop& laptop : laptops) next = std::min(next, step(laptop));
    next = std::min(next, step_receiver());
    list_presenter();
    next = std::min(next, next_arrival(display));
    for (const Laptop& laptop : laptops) {
      if (laptop.program) next = std::min(next, next_arrival(laptop));
    }
    turns_at_once = next > now ? 0 : turns_at_once + 1;
    if (turns_at_once > kMostTurnsAtOnce) throw std::logic_error("a peer asks for work that it never does");
    now = std::clamp(next, now, end);
    if (next > end) return;
  }
}

}  // namespace airpane::test
