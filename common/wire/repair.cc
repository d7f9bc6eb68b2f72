#include "common/wire/repair.h"

#include <algorithm>
#include <utility>

namespace airpane::wire {
namespace {

// A full body leaves no room for a longer header, so these two take the place of the floor.
constexpr size_t kSourcesOffset = 7;
constexpr size_t kRowOffset = 8;

}  // namespace

MediaHeader Block::header_of(Sequence sequence) const {
  MediaHeader header = newest;
  header.sequence = sequence;
  header.floor = 0;
  header.last = newest.last && sequence == newest.sequence;
  return header;
}

size_t write_repair(const RepairPacket& packet, ByteSpan payload) {
  write_media_header(packet.block.newest, payload);
  payload[kSourcesOffset] = static_cast<uint8_t>(packet.block.sources);
  payload[kRowOffset] = static_cast<uint8_t>(packet.row);
  std::ranges::copy(packet.symbol, payload.subspan(kMediaHeaderBytes).begin());
  return kMediaHeaderBytes + packet.symbol.size();
}

std::optional<RepairPacket> parse_repair(ByteView payload, const MediaContext& context) {
  if (payload.size() < kMediaHeaderBytes || payload.size() > kMaxPayloadBytes) return std::nullopt;
  std::array<uint8_t, kMediaHeaderBytes> header{};
  std::ranges::copy(payload.first(header.size()), header.begin());
  const size_t sources = std::exchange(header[kSourcesOffset], 0);
  const size_t row = std::exchange(header[kRowOffset], 0);
  const std::optional<MediaPacket> media = parse_media(header, context);
  if (!media || sources == 0 || sources > kMaxBlockSources || row >= kMaxBlockRepairs) return std::nullopt;
  if (sources - 1 > media->header.sequence - media->header.picture.first) return std::nullopt;
  return RepairPacket{{media->header, sources}, row, payload.subspan(kMediaHeaderBytes)};
}

}  // namespace airpane::wire
