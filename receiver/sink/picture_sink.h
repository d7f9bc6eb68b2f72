// Where decoded pictures go: the window, a file, a test's probe.
#pragma once

#include <cstdint>
#include <span>

#include "common/base/bytes.h"
#include "common/base/image.h"
#include "common/base/time.h"

namespace airpane {
class WorkerPool;
}

namespace airpane::receiver {

// One picture's way from source to decoder. Times are on the receiver's clock, and never decrease
// from one field to the next.
struct PictureTimes {
  Instant captured;
  Instant coding_began;
  Instant coding_ended;  // coding_began plus the encoder's own time; waits for the link come after
  Instant last_sent;     // the packet that completed the picture left the sender
  Instant last_arrived;
  Instant decoding_resumed;  // the decoder took up that packet
  Instant decoded;
  Duration clock_error{};  // bounds the error of the first four, which the sender's clock measured
};

struct PictureInfo {
  int64_t serial = 0;  // counts this receiver's pictures from 0
  int64_t frame = 0;   // the source's frame
  Size size;
  bool refinement = false;  // the same source frame again, mended or more exact
  int64_t bytes = 0;
  int lost_packets = 0;  // given up by the sender, so old pixels stayed
  PictureTimes times;
  bool film = false;  // it is in the film format
};

// What one picture did to a block of 16x16 pixels: the quantiser that it was coded with, or one of these.
using BlockCode = uint8_t;
inline constexpr BlockCode kExactBlock = 0;
inline constexpr BlockCode kConcealedBlock = 254;  // it was lost, or may have been, so old pixels stayed
inline constexpr BlockCode kSkippedBlock = 255;

// All of it is borrowed until push() returns.
struct DecodedPicture {
  PictureInfo info;
  ImageView pixels;
  std::span<const Rect> changed;  // since the previous picture; all of it after a change of size or sender
  ByteView stream;                // this picture as Annex B H.264, if the session was asked for it
  std::span<const BlockCode> blocks;  // in raster order; empty if unknown
  WorkerPool* workers = nullptr;      // idle threads that may help with it
};

struct PictureSink {
  virtual ~PictureSink() = default;
  // Runs on the network thread, so it must not wait. Throws Failure if the sink has broken.
  virtual void push(const DecodedPicture& picture) = 0;
  // While false, decoding pauses, and the sender hears of the backlog.
  virtual bool has_room() const { return true; }
};

}  // namespace airpane::receiver
