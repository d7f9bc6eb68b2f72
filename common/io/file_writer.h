// Writes a file on a thread of its own, so that a slow disk or pipe never holds up the caller.
// Data goes to the kernel as soon as that thread can pass it on: a kill loses only the queue.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "common/base/bytes.h"
#include "common/base/units.h"

namespace airpane::io {

struct WriterOptions {
  // The queue is full from this size on. It still takes writes: the caller asks has_room() first,
  // and chooses between waiting and leaving data out.
  DataSize queue_limit = DataSize::bytes(16 << 20);
  // Runs on the writer's thread when a full queue has room again, and when the file fails.
  // It must not call this writer.
  std::function<void()> on_change;
};

// Any thread may call any method.
class FileWriter {
 public:
  // "-" is stdout, and a FIFO may get its reader later. Throws Failure if the file cannot be made.
  explicit FileWriter(const std::string& path, WriterOptions options = {});
  // Writes what is queued, unless the file stalls. Only close() reports errors.
  ~FileWriter();
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;

  // For messages: the path in quotes, or "standard output".
  const std::string& name() const;
  bool has_room() const;
  void wait_for_room() const;
  // Throws Failure, naming the file, once a write has failed. What came before stays in the file.
  void check() const;

  // Both call check().
  void write(ByteView bytes);
  void write(Bytes&& bytes);
  // An empty buffer to fill for write(). It reuses the memory of an earlier one, if it can.
  Bytes spare_buffer();

  // Waits until all is written, and calls check().
  void close();
  // From now on, waiting for a file that takes nothing for a second fails. For Ctrl-C.
  void stop_being_patient();

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;  // a thread that is stuck in the kernel outlives this object
  std::thread thread_;
};

}  // namespace airpane::io
