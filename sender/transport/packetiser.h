#pragma once

#include "sender/transport/send_window.h"

namespace airpane::sender {

// Packs a picture's slices into packets. A long slice leaves at once; the short ones that end each row
// wait for company in one open packet.
class Packetiser : public SliceSink {
 public:
  explicit Packetiser(SendWindow& window) : window_(window) {}

  // Sets the header's `first`.
  void begin_picture(const wire::PictureHeader& header, PictureNumber number);
  void push(const codec::Slice& slice) override;
  // A picture with no slices still takes one packet.
  void end_picture(Duration coding_time);

  void set_coding_time(Duration so_far) { header_.coding_time = so_far; }

 private:
  void flush(PacketBody& body);

  SendWindow& window_;
  wire::PictureHeader header_;
  PictureNumber number_ = 0;
  PacketBody open_;
  PacketBody single_;
};

}  // namespace airpane::sender
