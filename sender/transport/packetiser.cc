#include "sender/transport/packetiser.h"

namespace airpane::sender {
namespace {

constexpr size_t kNearlyFullBytes = wire::kMediaBodyBytes * 7 / 8;

}  // namespace

void Packetiser::begin_picture(const wire::PictureHeader& header, PictureNumber number) {
  header_ = header;
  header_.first = window_.end();
  number_ = number;
}

void Packetiser::push(const codec::Slice& slice) {
  if (!open_.has_room_for(slice) && slice.bytes.size() > open_.size && open_.slices < open_.mbs.size()) {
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
  if (open_.slices == 0 && window_.mark_last(header_)) return;
  flush(open_);
  window_.mark_last(header_);
}

void Packetiser::flush(PacketBody& body) {
  window_.queue(header_, number_, body);
  body.clear();
}

}  // namespace airpane::sender
