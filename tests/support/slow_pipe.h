#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <string>

#include "common/base/errors.h"
#include "common/base/file_descriptor.h"
#include "tests/support/scratch_folder.h"

namespace airpane::test {

// A FIFO that stands for a slow disk: it takes nothing until it is read.
class SlowPipe {
 public:
  SlowPipe() {
    if (::mkfifo(path().c_str(), 0600) != 0) throw Failure("cannot make a FIFO: {}", errno_text());
  }

  std::string path() const { return folder_.path("pipe"); }
  // Waits for a writer.
  FileDescriptor open() const { return FileDescriptor(::open(path().c_str(), O_RDONLY | O_CLOEXEC)); }

  // Until the writer closes its end.
  std::string read_all() const {
    const FileDescriptor reader = open();
    std::string all;
    std::array<char, 65536> buffer;
    for (ssize_t count = 0; (count = ::read(reader.get(), buffer.data(), buffer.size())) > 0;) {
      all.append(buffer.data(), static_cast<size_t>(count));
    }
    return all;
  }

 private:
  ScratchFolder folder_;
};

}  // namespace airpane::test
