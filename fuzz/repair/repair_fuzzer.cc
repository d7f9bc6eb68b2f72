// The parser of repair payloads, and the decoder behind it, fed with media and repair packets that may lie.
#include "fuzz/script.h"
#include "fuzz/target.h"
#include "receiver/transport/repair_decoder.h"

namespace airpane::fuzz {
namespace {

using namespace wire;

enum Action : uint8_t { kMediaStep, kRepairStep, kActions };

void check_round_trip(const RepairPacket& packet, const MediaContext& context) {
  Bytes rewritten(kMediaHeaderBytes + packet.symbol.size());
  write_repair(packet, rewritten);
  const std::optional<RepairPacket> again = parse_repair(rewritten, context);
  require(again && again->row == packet.row && again->block.begin() == packet.block.begin() &&
              again->block.end() == packet.block.end() && std::ranges::equal(again->symbol, packet.symbol),
          "a repair packet reads back as it was written");
}

std::vector<MediaPacket> feed(receiver::RepairDecoder& decoder, const Step& step) {
  const MediaContext context{};
  if (step.action % kActions == kMediaStep) {
    const std::optional<MediaPacket> packet = parse_media(step.bytes, context);
    return packet ? decoder.add_media(*packet) : std::vector<MediaPacket>{};
  }
  const std::optional<RepairPacket> packet = parse_repair(step.bytes, context);
  if (!packet) return {};
  require(packet->block.sources >= 1 && packet->block.sources <= kMaxBlockSources &&
              packet->row < kMaxBlockRepairs && packet->symbol.size() <= kMediaBodyBytes,
          "the block is within the code");
  check_round_trip(*packet, context);
  return decoder.add_repair(*packet, step.value);
}

// The reassembler and the decoder rely on all of this, as they do for a packet that arrived.
void check_recovered(const MediaPacket& packet) {
  const MediaHeader& header = packet.header;
  require(is_supported(header.picture.format.size), "the picture is in range");
  require(std::max(header.floor, header.picture.first) <= header.sequence, "sequences are in order");
  const std::optional<ByteView> slices = without_padding(packet.body);
  require(slices && slices->size() == packet.body.size() && slices->size() <= kMediaBodyBytes,
          "the body is whole slices");
}

}  // namespace

// Two repair packets, and one of the three packets of their block.
std::vector<Bytes> seeds() {
  const std::vector<Symbol> sources{{0, 2, 7, 7}, {0, 1, 9}, {0, 3, 1, 2, 3}};
  constexpr size_t kLongest = 5;
  const MediaHeader header{.sequence = 6, .last = true, .picture = {.first = 4, .format = {{64, 48}}}};
  std::vector<Step> steps;
  for (const size_t row : {0, 1}) {
    const RepairSymbol repair = make_repair(sources, row);
    steps.push_back({.action = kRepairStep, .bytes = Bytes(kMediaHeaderBytes + kLongest)});
    write_repair({{header, sources.size()}, row, ByteView(repair.bytes).first(kLongest)}, steps.back().bytes);
  }
  Bytes media(kMediaHeaderBytes);
  write_media_header(header, media);
  media.insert(media.end(), sources.back().begin(), sources.back().begin() + kLongest);
  steps.push_back({.action = kMediaStep, .bytes = media});
  return {write_script(steps)};
}

}  // namespace airpane::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace airpane;
  receiver::RepairDecoder decoder(0);
  for (const fuzz::Step& step : fuzz::read_script({data, size}, 200)) {
    for (const wire::MediaPacket& packet : fuzz::feed(decoder, step)) fuzz::check_recovered(packet);
  }
  return 0;
}
