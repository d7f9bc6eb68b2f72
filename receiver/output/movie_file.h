// A Matroska file with H.264 in 8-bit BT.709 4:2:0 and stereo Opus, which every player knows.
// Each part goes to the file within a fraction of a second, and is playable without the ending.
#pragma once

#include <memory>
#include <string>

#include "common/base/bytes.h"
#include "common/base/image.h"
#include "common/base/time.h"

namespace airpane::receiver {

// Every method throws Failure, naming the file, if it cannot do its part. Times count from the start.
class MovieFile {
 public:
  explicit MovieFile(const std::string& path);
  ~MovieFile();

  // Comes before all else. Width and height must be even.
  void begin(Size size);
  // Sets the picture that add_frame() codes.
  void set_picture(ImageView picture);
  // Frames must be at least a millisecond apart.
  void add_frame(Duration at);
  void add_opus(ByteView packet, Duration at, Duration length);
  // Writes the index and the length.
  void close();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::receiver
