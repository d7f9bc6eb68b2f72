// Forward error correction: gathers media packets into blocks as they first leave, and follows each block
// with its repair packets. They are sent once, and ARQ works on as if there were none.
#pragma once

#include <vector>

#include "common/wire/repair.h"
#include "sender/estimate/link_state.h"
#include "sender/transport/repair_sizing.h"

namespace airpane::sender {

class RepairEncoder {
 public:
  // A packet's first transmission. No repair packet may be due.
  void add(const wire::MediaHeader& header, ByteView body, const RepairPath& path);
  // Forgets the block, and the repair packets that it is owed.
  void clear();

  bool has_packet() const { return next_row_ < rows_; }
  // Returns the payload's size.
  size_t write_packet(Instant now, ByteSpan payload);

  // The link as media has it, so that a rate controller leaves room for repair without knowing of it.
  LinkState left_for_media(LinkState link) const;
  // Of the link, when pictures fill it.
  double share() const { return share_; }
  int64_t packets_sent() const { return packets_sent_; }

 private:
  std::vector<wire::Symbol> sources_;
  wire::MediaHeader newest_;
  size_t longest_body_ = 0;
  DataSize block_size_;
  size_t rows_ = 0;  // 0 while the block is open
  size_t next_row_ = 0;
  double share_ = 0;
  int64_t packets_sent_ = 0;
};

}  // namespace airpane::sender
