#include "sender/source/files/input_file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <cstdlib>

#include "common/base/errors.h"
#include "common/base/log.h"

namespace airpane::sender {
namespace {

constexpr int kPipeBytes = 1 << 20;  // the most that an ordinary user may ask for by default
constexpr int64_t kLongestReplayBytes = int64_t{2} << 30;

FileDescriptor open_input(const std::string& path) {
  if (path == "-") {
    if (isatty(STDIN_FILENO) != 0) throw UsageError("standard input is a terminal: pipe the frames in");
    return FileDescriptor(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0));
  }
  // Without O_NONBLOCK, opening a named pipe waits for its writer.
  return FileDescriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
}

FileDescriptor open_replay_file() {
  const char* folder = std::getenv("TMPDIR");
  std::string path = fmt::format("{}/airpane-loop-XXXXXX", folder != nullptr ? folder : "/tmp");
  FileDescriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (!file) throw Failure("cannot make {} for --loop: {}; set TMPDIR", path, errno_text());
  unlink(path.c_str());
  return file;
}

}  // namespace

InputFile::InputFile(const std::string& path, bool replayable)
    : name_(path == "-" ? "standard input" : path), file_(open_input(path)) {
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0) {
    const int error = errno;
    throw Failure("cannot open {}: {}; {}", name_, errno_text(error),
                  error == ENOENT && path.find("://") != std::string::npos
                      ? "only local files play, so download it or pipe it in"
                      : "check the file's name and permissions");
  }
  if (S_ISDIR(status.st_mode)) throw Failure("{} is a folder: name a file in it", name_);
  pipe_ = !S_ISREG(status.st_mode);
  if (pipe_) {
    fcntl(file_.get(), F_SETPIPE_SZ, kPipeBytes);  // fewer wake-ups per frame; a refusal does no harm
    if (replayable) replay_ = open_replay_file();
  } else {
    start_ = position_ = lseek(file_.get(), 0, SEEK_CUR);
  }
}

size_t InputFile::read_some(ByteSpan into) {
  while (!interrupted_) {
    if (pipe_ && !wait_for_pipe()) continue;
    const ssize_t count = pipe_ ? read(file_.get(), into.data(), into.size())
                                : pread(file_.get(), into.data(), into.size(), position_);
    if (count >= 0) {
      position_ += count;
      if (replay_) keep_for_replay(into.first(static_cast<size_t>(count)));
      return static_cast<size_t>(count);
    }
    if (errno != EINTR && errno != EAGAIN) throw Failure("cannot read {}: {}", name_, errno_text());
  }
  return 0;
}

size_t InputFile::read_all(ByteSpan into) {
  size_t filled = 0;
  while (filled < into.size()) {
    const size_t count = read_some(into.subspan(filled));
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

bool InputFile::rewind() {
  if (replay_ && !interrupted_) {
    file_ = FileDescriptor(std::move(replay_));
    pipe_ = false;
  }
  position_ = start_;
  return !pipe_ && !interrupted_;
}

void InputFile::interrupt() {
  interrupted_ = true;
  interruption_.raise();
}

int64_t InputFile::size() const {
  struct stat status {};
  if (fstat(file_.get(), &status) != 0) throw Failure("cannot read {}: {}", name_, errno_text());
  return status.st_size;
}

bool InputFile::wait_for_pipe() const {
  pollfd waits[] = {{.fd = file_.get(), .events = POLLIN}, {.fd = interruption_.fd(), .events = POLLIN}};
  return poll(waits, 2, -1) > 0 && waits[0].revents != 0;
}

void InputFile::keep_for_replay(ByteView bytes) {
  if (position_ <= kLongestReplayBytes &&
      write(replay_.get(), bytes.data(), bytes.size()) == std::ssize(bytes)) {
    return;
  }
  logging::warn("{} is too long to keep for --loop, so it plays once; save it to a file to loop it", name_);
  replay_ = FileDescriptor();
}

}  // namespace airpane::sender
