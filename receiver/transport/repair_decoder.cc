#include "receiver/transport/repair_decoder.h"

#include <algorithm>

namespace airpane::receiver {
namespace {

// A block may wait a round trip for a resent packet to complete it: these last 0.2 s at 100 Mbit/s and 60 Hz.
constexpr size_t kSourcesKept = 2048;
constexpr size_t kMostOpenBlocks = 16;

}  // namespace

RepairDecoder::RepairDecoder(wire::Sequence origin) : keep_until_(origin + kSourcesKept) {}

// A deque grows without moving what it holds.
RepairDecoder::Source& RepairDecoder::place_of(wire::Sequence sequence) {
  const size_t index = sequence % kSourcesKept;
  if (index >= sources_.size()) sources_.resize(index + 1);
  return sources_[index];
}

std::vector<wire::MediaPacket> RepairDecoder::add_media(const wire::MediaPacket& packet) {
  const wire::Sequence sequence = packet.header.sequence;
  if (sequence >= keep_until_) return {};
  Source& source = place_of(sequence);
  source.sequence = sequence;
  wire::fill_symbol(source.bytes, packet.body);
  const auto open = std::ranges::find_if(blocks_, [&](const OpenBlock& candidate) {
    return sequence >= candidate.block.begin() && sequence < candidate.block.end();
  });
  return open == blocks_.end() ? std::vector<wire::MediaPacket>{} : recover(open);
}

std::vector<wire::MediaPacket> RepairDecoder::add_repair(const wire::RepairPacket& packet,
                                                         wire::Sequence next) {
  const wire::Block& block = packet.block;
  keep_until_ = std::max(keep_until_, block.end() + wire::kSequenceWindow);
  std::erase_if(blocks_, [&](const OpenBlock& open) { return open.block.end() <= next; });
  if (block.end() <= next) return {};

  auto open = std::ranges::find_if(blocks_, [&](const OpenBlock& candidate) {
    return candidate.block.begin() == block.begin() && candidate.block.end() == block.end();
  });
  if (open == blocks_.end()) {
    if (blocks_.size() == kMostOpenBlocks) blocks_.pop_front();
    open = blocks_.insert(blocks_.end(), OpenBlock{block, {}});
  }
  if (std::ranges::count(open->repairs, packet.row, &wire::RepairSymbol::row) > 0) return {};
  open->repairs.push_back({.row = packet.row});
  wire::fill_symbol(open->repairs.back().bytes, packet.symbol);
  return recover(open);
}

std::vector<wire::MediaPacket> RepairDecoder::recover(const std::deque<OpenBlock>::iterator& open) {
  const wire::Block block = open->block;
  std::vector<const wire::Symbol*> known;
  std::vector<wire::Sequence> missing;
  for (wire::Sequence sequence = block.begin(); sequence != block.end(); ++sequence) {
    const Source& source = place_of(sequence);
    known.push_back(source.sequence == sequence ? &source.bytes : nullptr);
    if (known.back() == nullptr) missing.push_back(sequence);
  }
  if (missing.size() > open->repairs.size()) return {};
  recovered_ = wire::recover_sources(known, open->repairs);
  blocks_.erase(open);

  std::vector<wire::MediaPacket> packets;
  for (size_t i = 0; i < recovered_.size(); ++i) {
    // Kept, so that the block's further repairs find nothing missing.
    place_of(missing[i]) = {missing[i], recovered_[i]};
    if (const std::optional<ByteView> body = wire::without_padding(recovered_[i])) {
      packets.push_back({block.header_of(missing[i]), *body});
    }
  }
  return packets;
}

}  // namespace airpane::receiver
