#pragma once

#include <atomic>
#include <cstdint>
#include <thread>
#include <vector>

namespace airpane {

// Runs a batch of jobs on the calling thread and `threads - 1` others. It allocates nothing per batch.
class WorkerPool {
 public:
  explicit WorkerPool(int threads);
  ~WorkerPool();
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;

  int threads() const { return static_cast<int>(workers_.size()) + 1; }

  // Calls job(index, worker) for each index below `count`, and returns when all are done.
  // `worker` is below threads(), for scratch space. Jobs must not throw.
  template <typename Job>
  void run(int count, const Job& job) {
    run_batch(count, &job, [](const void* context, int index, int worker) {
      (*static_cast<const Job*>(context))(index, worker);
    });
  }

 private:
  using Call = void (*)(const void* context, int index, int worker);
  void run_batch(int count, const void* context, Call call);
  void take_jobs(int worker);
  void serve(int worker);

  const void* context_ = nullptr;
  Call call_ = nullptr;
  int count_ = 0;
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  std::atomic<uint32_t> batch_{0};
  std::atomic<bool> stopping_{false};
  std::vector<std::jthread> workers_;
};

// Threads for coding beside a live desktop: half the cores, and at most four.
int default_coding_threads();

}  // namespace airpane
