#pragma once

#include <array>
#include <optional>
#include <span>

#include "common/base/ring.h"
#include "sender/coding/frame_coder.h"
#include "sender/transport/payload.h"

namespace airpane::sender {

// Whole slices of one picture.
struct PayloadContents {
  uint8_t epoch = 0;
  PictureNumber picture = 0;
  size_t slice_count = 0;
  std::array<codec::MbRange, wire::kMaxSlicesPerPacket> mbs;

  std::span<const codec::MbRange> slices() const { return std::span(mbs).first(slice_count); }
};

// Packs a picture's slices into payloads, and remembers which MBs each holds until it is settled.
// A long slice leaves at once; the short ones that end each row wait for company in one open payload.
class Packetiser : public SliceSink {
 public:
  explicit Packetiser(PayloadSink& sink) : sink_(sink) {}

  void begin_picture(const wire::PictureHeader& header, PictureNumber number);
  void push(const codec::Slice& slice) override;
  // A picture with no slices still takes one payload.
  void end_picture(Duration coding_time);
  void set_coding_time(Duration so_far) { header_.coding_time = so_far; }

  // Of a payload that is not yet settled.
  const PayloadContents& contents(PayloadTag tag) const { return queued_[tag].contents; }
  // Once for each payload, when it is acknowledged or given up.
  void settle(PayloadTag tag);
  // Null if all are settled.
  const PayloadContents* oldest_unsettled() const {
    return queued_.empty() ? nullptr : &queued_.front().contents;
  }

 private:
  struct Body {
    PayloadContents contents;
    size_t size = 0;
    std::array<uint8_t, wire::kMediaBodyBytes> bytes;

    bool has_place() const { return contents.slice_count < contents.mbs.size(); }
    bool has_room_for(const codec::Slice& slice) const;
    void add(const codec::Slice& slice);
  };
  struct Queued {
    PayloadContents contents;
    bool settled = false;
  };

  void flush(Body& body, bool last = false);

  PayloadSink& sink_;
  wire::PictureHeader header_;
  PictureNumber number_ = 0;
  Body open_;
  Body single_;
  Ring<Queued> queued_;  // by tag
};

}  // namespace airpane::sender
