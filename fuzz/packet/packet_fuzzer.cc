// The outer header with its replay window, and the parsers of media and control payloads.
#include <set>

#include "common/wire/channel.h"
#include "common/wire/media.h"
#include "fuzz/script.h"
#include "fuzz/target.h"
#include "proto/control.pb.h"

namespace airpane::fuzz {
namespace {

using namespace wire;

// Everything opens, as it does for a peer that has the keys.
struct NoProtection : PacketProtection {
  void seal(PacketNumber /*number*/, ByteSpan /*packet*/) override {}
  bool open(PacketNumber /*number*/, ByteSpan /*packet*/) override { return true; }
};

Channel open_channel(uint64_t origin) { return {ConnectionId{7}, std::make_unique<NoProtection>(), origin}; }

void check_media(ByteView payload, const MediaContext& context) {
  const std::optional<MediaPacket> packet = parse_media(payload, context);
  if (!packet) return;
  const MediaHeader& header = packet->header;
  require(is_supported(header.picture.format.size) && header.picture.frame >= 0, "the picture is in range");
  require(std::max(header.floor, header.picture.first) <= header.sequence, "sequences are in order");
  require(packet->body.size() <= kMediaBodyBytes, "the body fits its storage");
  ByteReader body(packet->body);
  size_t slices = 0;
  while (!next_slice(body).empty()) ++slices;
  require(!body.overran() && body.rest().empty() && slices <= kMaxSlicesPerPacket,
          "the body is whole slices");

  Bytes rewritten(payload.begin(), payload.end());
  write_media_header(header, rewritten);
  const std::optional<MediaPacket> again = parse_media(rewritten, context);
  require(again && again->header.sequence == header.sequence && again->header.floor == header.floor &&
              again->header.sent == header.sent && again->header.picture.format == header.picture.format,
          "a header reads back as it was written");
}

void check_control(ByteView payload) {
  proto::Control message;
  if (!message.ParseFromArray(payload.data(), static_cast<int>(payload.size()))) return;
  const proto::Feedback& feedback = message.feedback();
  const int entries = feedback.ack_runs_size() + feedback.arrival_numbers_size() +
                      feedback.arrival_times_size() + message.ping().abandoned_mbs_size();
  require(entries <= static_cast<int>(kMaxPayloadBytes), "lists are no longer than their packet");
}

}  // namespace

std::vector<Bytes> seeds() {
  Channel channel = open_channel(0);
  Bytes media(kMaxDatagramBytes);
  const ByteSpan payload = Channel::payload_room(media);
  write_media_header({.sequence = 5, .floor = 2, .picture = {.first = 4, .format = {{64, 48}}}}, payload);
  ByteWriter(payload.subspan(kMediaHeaderBytes)).number(kSliceLengthBytes, 6);
  media.resize(channel.seal(PacketKind::kMedia, kMediaHeaderBytes + 20, media));

  proto::Control message;
  message.mutable_ping()->add_abandoned_mbs(3);
  message.mutable_ping()->mutable_clock()->set_ping_sent(1);
  message.mutable_feedback()->add_ack_runs(2);
  message.mutable_feedback()->add_arrival_times(-9);
  message.mutable_close();
  Bytes control(kMaxDatagramBytes);
  control.resize(channel.seal(message, control));
  return {write_script({{.bytes = control}, {.bytes = media}, {.bytes = control}})};
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace airpane;
  std::vector<fuzz::Step> steps = fuzz::read_script({data, size}, 200);
  if (steps.empty()) return 0;
  wire::Channel channel = fuzz::open_channel(steps.front().value % 2 == 0 ? 0 : 0xffff'fff0);
  std::set<wire::PacketNumber> seen;
  for (fuzz::Step& step : steps) {
    const std::optional<wire::OpenedPacket> packet = channel.open(step.bytes);
    if (!packet) continue;
    fuzz::require(seen.insert(packet->number).second, "no packet is let in twice");
    const bool highest = packet->number == std::max(*seen.rbegin(), channel.origin());
    fuzz::require(packet->newest == highest, "only the highest number is newest");
    if (packet->kind == wire::PacketKind::kControl) {
      fuzz::check_control(packet->payload);
    } else {
      fuzz::check_media(packet->payload, {uint64_t{step.action} << 28, int64_t{step.value} << 28, Instant{}});
    }
  }
  return 0;
}
