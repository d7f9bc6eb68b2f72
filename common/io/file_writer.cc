#include "common/io/file_writer.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <deque>
#include <mutex>
#include <optional>

#include "common/base/errors.h"

namespace airpane::io {
namespace {

// Small writes are joined up to this size, and large ones cut to it so that progress shows.
constexpr size_t kPieceBytes = 256 << 10;
constexpr int kPipeBytes = 1 << 20;
constexpr Duration kStallLimit = 1s;

bool is_fifo(const std::string& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode);
}

int open_for_writing(const std::string& path) {
  if (path == "-") return ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  int fd = -1;
  do {
    fd = ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  } while (fd < 0 && errno == EINTR);
  return fd;
}

// A closed pipe or a file size limit is then an error from write(), and signals go to other threads.
void block_signals() {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
}

}  // namespace

struct FileWriter::Shared {
  using Lock = std::unique_lock<std::mutex>;

  std::string path;
  std::string name;
  WriterOptions options;
  int fd = -1;  // the thread's, once that runs
  std::atomic<uint64_t> pieces_written = 0;

  std::mutex mutex;
  std::condition_variable work;
  std::condition_variable progress;
  std::deque<Bytes> queue;
  DataSize queued;  // with the buffer that is being written
  Bytes spare;
  std::optional<std::string> error;
  bool patient = true;
  bool closing = false;
  bool ended = false;

  bool full() const { return !error && queued >= options.queue_limit; }

  void check() const {
    if (error) throw Failure("cannot write to {}: {}", name, *error);
  }

  void notify() {
    progress.notify_all();
    if (options.on_change) options.on_change();
  }

  void fail(const std::string& cause) {
    if (!error) error = cause;
    queue.clear();
    notify();
  }

  template <typename Condition>
  void wait_until(Lock& lock, Condition done) {
    while (!done() && !error) {
      const uint64_t before = pieces_written;
      const bool woken = progress.wait_for(lock, kStallLimit, [&] { return done() || error; });
      if (!woken && !patient && pieces_written == before) fail("it takes no more data");
    }
  }

  // Returns an errno value, or 0.
  int write_all(ByteView bytes) {
    while (!bytes.empty()) {
      const ssize_t written = ::write(fd, bytes.data(), std::min(bytes.size(), kPieceBytes));
      if (written >= 0) {
        bytes = bytes.subspan(static_cast<size_t>(written));
        ++pieces_written;
      } else if (errno == EAGAIN) {  // stdout can be inherited in non-blocking mode
        pollfd writable{fd, POLLOUT, 0};
        ::poll(&writable, 1, -1);
      } else if (errno != EINTR) {
        return errno;
      }
    }
    return 0;
  }

  int write_queue() {
    Lock lock(mutex);
    while (true) {
      work.wait(lock, [&] { return !queue.empty() || closing; });
      if (queue.empty()) return 0;
      Bytes buffer = std::move(queue.front());
      queue.pop_front();
      lock.unlock();
      if (const int cause = write_all(buffer)) return cause;
      lock.lock();
      const bool was_full = full();
      queued -= DataSize::bytes(buffer.size());
      buffer.clear();
      spare = std::move(buffer);
      if (was_full && !full()) notify();
    }
  }

  void serve() {
    block_signals();
    if (fd < 0) fd = open_for_writing(path);  // a FIFO: this waits for its reader
    int cause = fd < 0 ? errno : 0;
    if (fd >= 0) {
      ::fcntl(fd, F_SETPIPE_SZ, kPipeBytes);  // fewer wake-ups per frame; harmless if it is no pipe
      cause = write_queue();
      if (::close(fd) != 0 && cause == 0) cause = errno;  // NFS reports a full disk here
    }
    const Lock lock(mutex);
    ended = true;
    if (cause != 0) fail(cause == EPIPE ? "its reader has closed the pipe" : errno_text(cause));
    progress.notify_all();
  }

  void finish(Lock& lock) {
    closing = true;
    work.notify_one();
    wait_until(lock, [&] { return ended; });
  }
};

FileWriter::FileWriter(const std::string& path, WriterOptions options) : shared_(std::make_shared<Shared>()) {
  shared_->path = path;
  shared_->name = path == "-" ? "standard output" : fmt::format("'{}'", path);
  shared_->options = std::move(options);
  if (path == "-" || !is_fifo(path)) {
    shared_->fd = open_for_writing(path);
    if (shared_->fd < 0) throw Failure("cannot write to {}: {}", name(), errno_text());
  }
  thread_ = std::thread([shared = shared_] { shared->serve(); });
}

FileWriter::~FileWriter() {
  Shared::Lock lock(shared_->mutex);
  shared_->patient = false;
  shared_->options.on_change = nullptr;
  shared_->finish(lock);
  const bool ended = shared_->ended;
  lock.unlock();
  if (ended) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

const std::string& FileWriter::name() const { return shared_->name; }

bool FileWriter::has_room() const {
  const Shared::Lock lock(shared_->mutex);
  return !shared_->full();
}

void FileWriter::wait_for_room() const {
  Shared::Lock lock(shared_->mutex);
  shared_->wait_until(lock, [&] { return !shared_->full(); });
}

void FileWriter::check() const {
  const Shared::Lock lock(shared_->mutex);
  shared_->check();
}

void FileWriter::write(ByteView bytes) {
  {
    const Shared::Lock lock(shared_->mutex);
    shared_->check();
    std::deque<Bytes>& queue = shared_->queue;
    if (queue.empty() || queue.back().size() >= kPieceBytes) queue.push_back(std::move(shared_->spare));
    queue.back().insert(queue.back().end(), bytes.begin(), bytes.end());
    shared_->queued += DataSize::bytes(bytes.size());
  }
  shared_->work.notify_one();
}

void FileWriter::write(Bytes&& bytes) {
  {
    const Shared::Lock lock(shared_->mutex);
    shared_->check();
    shared_->queued += DataSize::bytes(bytes.size());
    shared_->queue.push_back(std::move(bytes));
  }
  shared_->work.notify_one();
}

Bytes FileWriter::spare_buffer() {
  const Shared::Lock lock(shared_->mutex);
  return std::move(shared_->spare);
}

void FileWriter::close() {
  Shared::Lock lock(shared_->mutex);
  shared_->finish(lock);
  shared_->check();
}

void FileWriter::stop_being_patient() {
  const Shared::Lock lock(shared_->mutex);
  shared_->patient = false;
}

}  // namespace airpane::io
