// Feeds a session's packets to the decoder, and hands each finished picture to the sink.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_writer.h"
#include "receiver/sink/picture_sink.h"
#include "receiver/transport/receive_link.h"

namespace airpane::receiver {

struct DecodeOptions {
  int threads = 1;
  bool with_stream = false;  // fill DecodedPicture::stream
};

class PictureDecoder {
 public:
  // `serial` counts pictures across sessions.
  PictureDecoder(ReceiveLink& link, PictureSink& sink, const DecodeOptions& options, int64_t& serial);

  bool has_work() const { return !broken_ && link_.packets().has_work() && sink_.has_room(); }
  wire::Work work(Instant now);
  void finish_work(Instant now);

  // The sender sent what cannot be decoded.
  bool broken() const { return broken_; }
  bool every_frame() const { return completing_.picture.every_frame; }
  // For when the sink has shown something else meanwhile.
  void redraw_next_picture() { redraw_ = true; }

 private:
  void open_picture(const ReceivedPacket& packet, Instant now);
  bool restart(codec::StreamFormat format, uint8_t epoch);
  void note_packet(const ReceivedPacket& packet, Instant now);
  void decode_slices();
  void push_picture(int lost_packets, Instant now);
  PictureTimes picture_times(Instant now) const;
  void mark_blocks();

  ReceiveLink& link_;
  PictureSink& sink_;
  DecodeOptions options_;
  int64_t& serial_;

  std::unique_ptr<codec::Decoder> decoder_;
  std::optional<codec::StreamWriter> stream_;
  codec::StreamFormat format_;
  uint8_t epoch_ = 0;
  bool broken_ = false;
  bool redraw_ = false;
  std::vector<codec::Slice> slices_;
  std::vector<BlockCode> blocks_;

  // The open picture, and the packet of it that arrived last.
  bool open_ = false;
  int64_t bytes_ = 0;
  Duration coding_time_{};
  wire::MediaHeader completing_;
  Instant completing_arrived_;
  Instant completing_taken_;

  Instant work_began_;
  wire::Work work_;
  bool work_typical_ = true;
};

}  // namespace airpane::receiver
