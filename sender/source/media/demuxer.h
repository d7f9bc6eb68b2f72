#pragma once

#include <exception>
#include <string>

#include "sender/source/files/input_file.h"
#include "sender/source/media/libav.h"

namespace airpane::sender {

// The packets of one video stream.
class Demuxer {
 public:
  // Reads through `input`, which must outlive this. Throws Failure if it holds no picture.
  explicit Demuxer(InputFile& input);
  // Starts a camera in a mode that choose_camera_mode() gave.
  Demuxer(InputFile& camera, const std::string& mode);

  const std::string& name() const { return name_; }
  bool is_camera() const { return !io_; }
  AVFormatContext& format() const { return *format_; }
  AVStream& stream() const { return *stream_; }
  // False at the end, which for a damaged file is as far as it can be read.
  bool read(AVPacket& packet);
  // After the input was rewound. Opening it again works for every format; seeking does not.
  void restart();

 private:
  static int read_bytes(void* self, uint8_t* buffer, int size);
  static int64_t seek_bytes(void* self, int64_t offset, int whence);
  void open_file();
  void study_streams();
  void choose_stream();
  void use_stream(AVStream* chosen);
  void rethrow_input_error() const;

  std::string name_;
  InputFile* input_ = nullptr;
  std::exception_ptr input_error_;  // it may not pass through libav's C code
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> format_;
  AVStream* stream_ = nullptr;
};

}  // namespace airpane::sender
