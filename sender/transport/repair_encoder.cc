#include "sender/transport/repair_encoder.h"

#include <algorithm>

#include "sender/transport/payload.h"

namespace airpane::sender {

void RepairEncoder::add(const wire::MediaHeader& header, ByteView body, const RepairPath& path) {
  if (!needs_repair(path)) {
    share_ = 0;
    return clear();
  }
  if (header.sequence != newest_.sequence + 1 || header.picture.first != newest_.picture.first) clear();
  newest_ = header;
  wire::fill_symbol(sources_.emplace_back(), body);
  longest_body_ = std::max(longest_body_, body.size());
  block_size_ += media_wire_size(body.size());
  if (!header.last && sources_.size() < wire::kMaxBlockSources) return;
  share_ = repair_share(path);
  rows_ = repairs_for(sources_.size(), media_wire_size(longest_body_), path);
  if (rows_ == 0) clear();
}

void RepairEncoder::clear() {
  sources_.clear();
  block_size_ = {};
  longest_body_ = rows_ = next_row_ = 0;
}

size_t RepairEncoder::write_packet(Instant now, ByteSpan payload) {
  const wire::RepairSymbol repair = wire::make_repair(sources_, next_row_++);
  newest_.sent = now;
  const size_t size = wire::write_repair(
      {{newest_, sources_.size()}, repair.row, ByteView(repair.bytes).first(longest_body_)}, payload);
  ++packets_sent_;
  if (!has_packet()) clear();
  return size;
}

// Sizes shrink with the capacity, so that the times which they stand for hold. Media that is not yet sent
// keeps its size, as its repair is still to come.
LinkState RepairEncoder::left_for_media(LinkState link) const {
  const double rest = 1 - share_;
  const DataSize due = media_wire_size(longest_body_) * static_cast<double>(rows_ - next_row_) * rest;
  const DataSize owed = has_packet() ? due : block_size_ * share_;
  link.capacity = link.capacity * rest;
  link.backlog = link.unsent + (link.backlog - link.unsent) * rest + owed;
  link.unsent += due;
  return link;
}

}  // namespace airpane::sender
