#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "common/base/bytes.h"
#include "common/base/file_descriptor.h"
#include "common/base/wakeup.h"

namespace airpane::sender {

// A file, a pipe or stdin ("-"), whose reads can be interrupted. The path is never taken as a URL.
class InputFile {
 public:
  // With `replayable`, what a pipe delivers is also kept in a temporary file, for rewind().
  InputFile(const std::string& path, bool replayable);

  // For messages.
  const std::string& name() const { return name_; }
  int fd() const { return file_.get(); }
  // True of a device too.
  bool is_pipe() const { return pipe_; }
  bool interrupted() const { return interrupted_; }

  // Waits for at least one byte; 0 at the end, or once interrupted.
  size_t read_some(ByteSpan into);
  // Fills `into`, unless the end comes first.
  size_t read_all(ByteSpan into);
  bool rewind();
  // From any thread.
  void interrupt();

  // The rest is not for pipes.
  int64_t size() const;
  int64_t position() const { return position_; }
  void seek(int64_t position) { position_ = position; }

 private:
  bool wait_for_pipe() const;
  void keep_for_replay(ByteView bytes);

  std::string name_;
  FileDescriptor file_;
  FileDescriptor replay_;
  std::atomic<bool> pipe_ = false;
  int64_t start_ = 0;  // stdin may be a file that is partly read
  int64_t position_ = 0;
  std::atomic<bool> interrupted_ = false;
  Wakeup interruption_;
};

}  // namespace airpane::sender
