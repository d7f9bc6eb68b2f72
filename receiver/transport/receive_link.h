// The receiver's end of a session: it takes packets in, and sends feedback. It knows nothing of pixels.
// Wire format: docs/protocol.md.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "common/audio/packet.h"
#include "common/base/ring.h"
#include "common/input/outbox.h"
#include "common/wire/channel.h"
#include "common/wire/peer.h"
#include "receiver/transport/clock_sync.h"
#include "receiver/transport/reassembler.h"
#include "receiver/transport/repair_decoder.h"

namespace airpane::receiver {

enum class CloseReason { kLeaving, kReplaced, kBadStream };

class ReceiveLink {
 public:
  // `socket_packets`: how many full datagrams the socket holds, which bounds the sender's bursts.
  ReceiveLink(wire::Channel channel, const net::Path& path, int socket_packets, Instant now);
  ~ReceiveLink();

  wire::ConnectionId connection() const { return channel_.connection(); }
  // Where the newest packet came from, so that a sender may change its address.
  const net::Path& path() const { return path_; }
  Instant last_heard() const { return last_heard_; }
  bool sender_left() const { return sender_left_; }

  bool carries_input() const { return channel_.features().has(wire::Feature::kInput); }

  // It goes before all else.
  void push_input(const input::Event& event) { input_.push(event); }
  void set_socket_packets(int count) { socket_packets_ = count; }
  void handle_datagram(Instant arrived, const net::Path& path, ByteSpan datagram);
  // 0: nothing is due.
  size_t poll_datagram(Instant now, ByteSpan buffer);
  Instant poll_deadline() const { return std::min(feedback_due_, input_.due()); }
  size_t write_close(CloseReason reason, ByteSpan buffer);

  Reassembler& packets() { return packets_; }
  const Reassembler& packets() const { return packets_; }
  // Tells the sender the decoder's progress and speed.
  void handle_decoded(Instant now, const wire::Work& work, Duration time);

  ClockOffset sender_clock(Instant now) const;
  // The audio that the last datagram held, with its time on our clock.
  std::optional<audio::Packet> take_audio() { return std::exchange(audio_, std::nullopt); }
  // MBs that the sender gave up, as far as it could say so. Unchecked; the caller empties it.
  std::vector<wire::MbRun>& abandoned_mbs() { return abandoned_mbs_; }

 private:
  struct Arrival {
    wire::PacketNumber number;
    Instant time;
  };

  bool handle_packet(Instant arrived, const wire::OpenedPacket& packet);
  wire::MediaContext media_context(Instant arrived) const;
  bool handle_media(Instant arrived, ByteView payload);
  bool handle_repair(Instant arrived, ByteView payload);
  void add_recovered(Instant arrived, const std::vector<wire::MediaPacket>& recovered);
  bool handle_control(Instant arrived, ByteView payload);
  void handle_audio(Instant arrived);
  size_t write_input(Instant now, ByteSpan buffer);
  void write_arrivals(Instant now, proto::Feedback& feedback);
  void ask_for_feedback(Instant by) { feedback_due_ = std::min(feedback_due_, by); }

  wire::Channel channel_;
  net::Path path_;
  int socket_packets_;
  Instant last_heard_;
  bool sender_left_ = false;

  Reassembler packets_;
  RepairDecoder repair_;
  int64_t frame_ = 0;
  ClockSync clock_;
  std::optional<Duration> one_way_offset_;  // stands in until the clocks have been compared
  std::vector<wire::MbRun> abandoned_mbs_;
  std::optional<audio::Packet> audio_;
  input::Outbox input_;

  Ring<Arrival> arrivals_;  // not yet reported; when full, the oldest goes, and the sender sees a gap
  wire::PacketNumber expected_number_;
  Instant feedback_due_ = kNever;
  bool feedback_awaits_decoding_ = false;
  wire::Work decoded_;
  Duration decode_time_{};
  std::unique_ptr<proto::Control> incoming_;  // kept, so that their storage is reused
  std::unique_ptr<proto::Control> outgoing_;
};

}  // namespace airpane::receiver
