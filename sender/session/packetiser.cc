#include "sender/session/packetiser.h"

#include <cstring>

namespace airpane::sender {
namespace {

static_assert(wire::kSliceLengthBytes + codec::kMaxSliceBytes == wire::kMediaBodyBytes);

// Few slices would fit the rest, so waiting for one would only delay the payload.
constexpr size_t kNearlyFullBytes = wire::kMediaBodyBytes * 7 / 8;

}  // namespace

bool Packetiser::Body::has_room_for(const codec::Slice& slice) const {
  return has_place() && size + wire::kSliceLengthBytes + slice.bytes.size() <= bytes.size();
}

void Packetiser::Body::add(const codec::Slice& slice) {
  wire::ByteWriter writer(ByteSpan(bytes).subspan(size));
  writer.number(wire::kSliceLengthBytes, slice.bytes.size());
  std::memcpy(writer.rest().data(), slice.bytes.data(), slice.bytes.size());
  size += wire::kSliceLengthBytes + slice.bytes.size();
  contents.mbs[contents.slice_count++] = slice.mbs;
}

void Packetiser::begin_picture(const wire::PictureHeader& header, PictureNumber number) {
  header_ = header;
  number_ = number;
}

void Packetiser::push(const codec::Slice& slice) {
  if (!open_.has_room_for(slice) && slice.bytes.size() > open_.size && open_.has_place()) {
    single_.add(slice);
    flush(single_);
    return;
  }
  if (!open_.has_room_for(slice)) flush(open_);
  open_.add(slice);
  if (open_.size >= kNearlyFullBytes) flush(open_);
}

void Packetiser::end_picture(Duration coding_time) {
  header_.coding_time = coding_time;
  if (open_.size > 0 || !sink_.mark_last(header_)) flush(open_, /*last=*/true);
}

void Packetiser::flush(Body& body, bool last) {
  body.contents.epoch = header_.epoch;
  body.contents.picture = number_;
  const PayloadTag tag = queued_.end();
  queued_.push({body.contents});
  sink_.queue({header_, ByteView(body.bytes).first(body.size), tag, last});
  body.size = body.contents.slice_count = 0;
}

void Packetiser::settle(PayloadTag tag) {
  queued_[tag].settled = true;
  while (!queued_.empty() && queued_.front().settled) queued_.pop();
}

}  // namespace airpane::sender
