// Both state machines: a whole Sender streams to a whole Receiver in virtual time. The script loses and
// rewrites their packets and gives them valid tags, so each end meets a paired peer that lies.
#include <deque>

#include "common/base/errors.h"
#include "common/base/random.h"
#include "common/secure/credentials.h"
#include "common/secure/protection.h"
#include "fuzz/script.h"
#include "fuzz/target.h"
#include "proto/control.pb.h"
#include "receiver/session/receiver.h"
#include "sender/shell/sender_shell.h"

namespace airpane::fuzz {
namespace {

using secure::Role;

// For the first four, a step's value gives the direction (bit 0) and the number of packets.
enum Action : uint8_t {
  kLose,
  kScramble,
  kAppend,
  kReplace,
  kRaw,
  kRun,
  kFrame,
  kStallSink,
  kRestart,
  kActions
};

class ScriptedSource : public sender::FrameSource {
 public:
  void offer(Instant now, uint8_t look) { waiting_ = {now, look}; }
  void start(std::function<void()> /*wake*/) override {}
  bool ready() const override { return waiting_.has_value(); }
  bool finished() const override { return false; }

  std::optional<sender::Frame> take() override {
    if (!waiting_) return std::nullopt;
    const auto [captured, look] = *std::exchange(waiting_, std::nullopt);
    image_ = Image(look < 224 ? Size{48, 32} : Size{17, 40});
    Random random(look);
    for (Pixel& pixel : std::span(image_.mutable_view().pixels, image_.size().area())) {
      pixel = static_cast<Pixel>(random.next()) & (look % 2 == 0 ? kColourBits : 0x030303);
    }
    whole_ = Rect::of(image_.size());
    return sender::Frame{frames_++, captured, 16ms, image_.view(), {&whole_, 1}};
  }

 private:
  std::optional<std::pair<Instant, uint8_t>> waiting_;
  Image image_;
  Rect whole_;
  int64_t frames_ = 0;
};

struct CheckingSink : receiver::PictureSink {
  void push(const receiver::DecodedPicture& picture) override {
    const Size size = picture.info.size;
    require(is_supported(size) && picture.pixels.size == size, "the picture has its stated size");
    require(std::ssize(picture.blocks) == codec::MbGrid::of(size).count(), "every block has a code");
    for (const Rect area : picture.changed)
      require(intersection(area, Rect::of(size)) == area, "changes lie inside");
    const receiver::PictureTimes& times = picture.info.times;
    require(std::ranges::is_sorted(std::array{times.captured, times.coding_began, times.coding_ended,
                                              times.last_sent, times.last_arrived, times.decoding_resumed,
                                              times.decoded}),
            "a picture's times never decrease");
  }
  bool has_room() const override { return !stalled; }

  bool stalled = false;
};

// The packets that one end sends.
class Direction {
 public:
  explicit Direction(Role from) : tags_(secure::make_checksumming(from)) {}

  void plan(const Step& step) {
    plan_ = step;
    packets_left_ = step.value / 2 + 1;
  }

  void send(Instant now, Bytes packet) {
    if (packets_left_ > 0 && wire::claimed_connection(packet)) {
      --packets_left_;
      if (plan_.action % kActions == kLose) return;
      if (Bytes lie = rewrite(packet); is_affordable(lie)) packet = std::move(lie);
    }
    in_flight_.emplace_back(now + 1ms, std::move(packet));
  }

  void deliver(Instant now, wire::Peer& to) {
    for (; next_arrival() <= now; in_flight_.pop_front())
      to.handle_datagram(now, {}, in_flight_.front().second);
  }

  Instant next_arrival() const { return in_flight_.empty() ? kNever : in_flight_.front().first; }

 private:
  // Appending to a protobuf message sets its fields, and adds to its lists.
  Bytes rewrite(Bytes packet) const {
    const int action = plan_.action % kActions;
    packet.resize(action == kReplace ? wire::kPacketHeaderBytes : packet.size() - wire::kTagBytes);
    if (action == kScramble) {
      for (size_t i = 0; i < std::min(packet.size(), plan_.bytes.size()); ++i) packet[i] ^= plan_.bytes[i];
    } else {
      packet.insert(packet.end(), plan_.bytes.begin(), plan_.bytes.end());
    }
    packet.resize(packet.size() + wire::kTagBytes);
    tags_->seal(wire::ByteReader(ByteView(packet).subspan(5)).number(4), packet);
    return packet;
  }

  // An 8K picture is allowed, but making one would take most of the run.
  static bool is_affordable(ByteView packet) {
    const bool repair = wire::is_kind(packet, wire::PacketKind::kRepair);
    if (!repair && !wire::is_kind(packet, wire::PacketKind::kMedia)) return true;
    ByteView payload = packet.first(packet.size() - wire::kTagBytes).subspan(wire::kPacketHeaderBytes);
    // A repair packet has the size in the same place, and no slices after its header.
    if (repair) payload = payload.first(std::min(payload.size(), wire::kMediaHeaderBytes));
    const auto media = wire::parse_media(payload, {.sequence = uint64_t{1} << 40});
    return !media || codec::MbGrid::of(media->header.picture.format.size).count() <= 500;
  }

  std::unique_ptr<wire::PacketProtection> tags_;
  Step plan_;
  int packets_left_ = 0;
  std::deque<std::pair<Instant, Bytes>> in_flight_;
};

sender::SenderOptions sender_options(uint8_t variant) {
  sender::SenderOptions options{.addresses = {{}}};
  if ((variant & 1) != 0) options.stream.policy = sender::kEveryFrame;
  options.stream.mode = (variant & 2) != 0 ? sender::CodingMode::kMotion : sender::CodingMode::kIntra;
  if ((variant & 4) != 0) options.stream.control.algorithm = sender::RateControl::kPaper;
  if ((variant & 8) != 0) options.stream.link.max_rate = BitRate::mbps(2);
  return options;
}

class Scene {
 public:
  explicit Scene(uint8_t variant) : sender_(sender_options(variant), sender_credentials_, source_, now_) {
    restart_receiver();
  }

  void play(Step& step) {
    const bool from_sender = step.value % 2 == 0;
    switch (step.action % kActions) {
      case kRaw:
        (from_sender ? static_cast<wire::Peer&>(*receiver_) : sender_).handle_datagram(now_, {}, step.bytes);
        break;
      case kRun:
        run_until(now_ + step.value * (step.value < 240 ? 1ms : 10ms));
        break;
      case kFrame:
        source_.offer(now_, step.value);
        break;
      case kStallSink:
        sink_.stalled = step.value % 2 == 1;
        break;
      case kRestart:
        restart_receiver();
        break;
      default:
        (from_sender ? forward_ : backward_).plan(step);
    }
  }

 private:
  void restart_receiver() {
    receiver_ = std::make_unique<receiver::Receiver>(
        receiver::ReceiverOptions{.decode = {.with_stream = true}, .socket_packets = [] { return 16; }},
        receiver_credentials_, sink_);
  }

  void run_until(Instant end) {
    for (int idle_turns = 0; now_ < end;) {
      forward_.deliver(now_, *receiver_);
      backward_.deliver(now_, sender_);
      const bool sender_acted = take_turn(sender_, forward_);
      const bool receiver_acted = take_turn(*receiver_, backward_);
      const Instant due = std::min(sender_.poll_deadline(now_), receiver_->poll_deadline(now_));
      idle_turns = sender_acted || receiver_acted || due > now_ ? 0 : idle_turns + 1;
      require(idle_turns < 100, "neither end spins");
      now_ = std::max(now_ + 10us, std::min({due, end, forward_.next_arrival(), backward_.next_arrival()}));
    }
  }

  bool take_turn(wire::Peer& peer, Direction& out) {
    const bool worked = peer.work(now_).has_value();
    if (worked) peer.finish_work(now_ += 10us);
    std::array<uint8_t, wire::kMaxDatagramBytes> buffer{};
    int sent = 0;
    while (const std::optional<wire::Outgoing> outgoing = peer.poll_datagram(now_, buffer)) {
      require(outgoing->size <= buffer.size() && ++sent < 1000, "bursts are bounded");
      out.send(now_, Bytes(buffer.data(), buffer.data() + outgoing->size));
    }
    return worked || sent > 0;
  }

  Instant now_{1000s};
  secure::Credentials sender_credentials_ = secure::Credentials::for_tests(Role::kSender, false);
  secure::Credentials receiver_credentials_ = secure::Credentials::for_tests(Role::kReceiver, false);
  ScriptedSource source_;
  CheckingSink sink_;
  sender::SenderShell sender_;
  std::unique_ptr<receiver::Receiver> receiver_;
  Direction forward_{Role::kSender};
  Direction backward_{Role::kReceiver};
};

// Every number of a control message set to one value.
Bytes control_full_of(int64_t value) {
  const auto wide = static_cast<uint64_t>(value);
  const auto narrow = static_cast<uint32_t>(value);
  proto::Control message;
  proto::Ping& ping = *message.mutable_ping();
  ping.set_floor(wide);
  ping.mutable_clock()->set_feedback_arrived(value);
  ping.mutable_clock()->set_ping_sent(value);
  proto::Feedback& feedback = *message.mutable_feedback();
  feedback.set_sent(value);
  for (int i = 0; i < 2; ++i) {
    ping.add_abandoned_mbs(narrow);
    feedback.add_ack_runs(narrow);
    feedback.add_arrival_numbers(-1);
    feedback.add_arrival_times(value >> 16);
  }
  feedback.set_earlier_arrivals(wide);
  feedback.set_waiting(narrow);
  feedback.set_decode_time(wide);
  feedback.set_decoded_bytes(wide);
  feedback.set_decoded_mbs(wide);
  feedback.set_socket_packets(narrow);
  const std::string bytes = message.SerializeAsString();
  return {bytes.begin(), bytes.end()};
}

}  // namespace

std::vector<Bytes> seeds() {
  std::vector<Step> faults{{kLose, 4},      {kLose, 61}, {kScramble, 0, Bytes(60)}, {kScramble, 1, Bytes(40)},
                           {kStallSink, 1}, {kRestart}};
  for (const int64_t value :
       {int64_t{1}, int64_t{-1}, int64_t{1} << 31, (int64_t{1} << 50) - 1, 1 - (int64_t{1} << 50)}) {
    faults.push_back({kAppend, 8, control_full_of(value)});
    faults.push_back({kAppend, 9, control_full_of(value)});
  }
  std::vector<Bytes> scripts;
  uint8_t variant = 0;
  for (const Step& fault : faults) {
    scripts.push_back(write_script({{.value = variant++},
                                    {kFrame},
                                    {kRun, 30},
                                    fault,
                                    {kFrame, 1},
                                    {kRun, 200},
                                    {kFrame, 230},
                                    {kRun, 200}}));
    scripts.push_back(write_script({{.value = variant++}, fault, {kFrame}, {kRun, 100}}));
    ++variant;
  }
  return scripts;
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace airpane;
  std::vector<fuzz::Step> steps = fuzz::read_script({data, size}, 64);
  if (steps.empty()) return 0;
  fuzz::Scene scene(steps.front().value);
  try {
    for (fuzz::Step& step : std::span(steps).subspan(1)) scene.play(step);
  } catch (const Failure&) {
    return 0;  // a sender may end with a message, as when it is told that its stream is bad
  }
  return 0;
}
