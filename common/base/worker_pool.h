#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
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
  // `worker` is below threads(), and 0 on the calling thread. Jobs must not throw.
  template <typename Job>
  void run(int count, const Job& job) {
    run_batch(count, &job, [](const void* context, int index, int worker) {
      (*static_cast<const Job*>(context))(index, worker);
    });
  }

  // Calls work(), which may run batches. Meanwhile a worker calls side_task(), and then joins them. If none
  // has begun it by the end of work(), this thread does. Once both are over, it throws what either threw.
  template <typename Work, typename SideTask>
  void run_beside(const Work& work, const SideTask& side_task) {
    std::exception_ptr failures[2];
    const auto guarded_side_task = [&] { failures[1] = failure_of(side_task); };
    offer_side_task(&guarded_side_task, [](const void* context, int /*index*/, int /*worker*/) {
      (*static_cast<decltype(&guarded_side_task)>(context))();
    });
    failures[0] = failure_of(work);
    finish_side_task();
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
  }

 private:
  using Call = void (*)(const void* context, int index, int worker);
  template <typename Function>
  static std::exception_ptr failure_of(const Function& function) {
    try {
      function();
    } catch (...) {
      return std::current_exception();
    }
    return nullptr;
  }

  void run_batch(int count, const void* context, Call call);
  void take_jobs(int worker);
  void offer_side_task(const void* context, Call call);
  void take_side_task();
  void finish_side_task();
  void serve(int worker);

  const void* context_ = nullptr;
  Call call_ = nullptr;
  int count_ = 0;
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  enum SideTaskState { kNone, kOffered, kTaken };
  const void* side_task_context_ = nullptr;
  Call side_task_call_ = nullptr;
  std::atomic<SideTaskState> side_task_{kNone};
  std::atomic<uint32_t> batch_{0};
  std::atomic<bool> stopping_{false};
  std::vector<std::jthread> workers_;
};

// Threads for coding beside a live desktop: half the cores, and at most four.
int default_coding_threads();
// The same, but two on a machine with two or three cores: for work that all else waits for.
int default_most_coding_threads();

}  // namespace airpane
