#include "common/base/worker_pool.h"

#include <algorithm>

namespace airpane {

WorkerPool::WorkerPool(int threads) {
  for (int worker = 1; worker < threads; ++worker) workers_.emplace_back([this, worker] { serve(worker); });
}

WorkerPool::~WorkerPool() {
  stopping_ = true;
  ++batch_;
  batch_.notify_all();
}

void WorkerPool::run_batch(int count, const void* context, Call call) {
  if (workers_.empty() || count <= 1) {
    for (int index = 0; index < count; ++index) call(context, index, 0);
    return;
  }
  context_ = context;
  call_ = call;
  count_ = count;
  unfinished_ = count;
  unclaimed_ = count;
  ++batch_;
  batch_.notify_all();
  take_jobs(0);
  for (int left = unfinished_; left != 0; left = unfinished_) unfinished_.wait(left);
}

// A worker reads the batch only after it has claimed a job, so one that wakes late is harmless.
void WorkerPool::take_jobs(int worker) {
  for (int left = unclaimed_; left > 0; left = unclaimed_) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    call_(context_, count_ - left, worker);
    if (--unfinished_ == 0) unfinished_.notify_one();
  }
}

void WorkerPool::offer_side_task(const void* context, Call call) {
  side_task_context_ = context;
  side_task_call_ = call;
  side_task_ = kOffered;
  ++batch_;
  batch_.notify_all();
}

void WorkerPool::take_side_task() {
  if (SideTaskState offered = kOffered; !side_task_.compare_exchange_strong(offered, kTaken)) return;
  side_task_call_(side_task_context_, 0, 0);
  side_task_ = kNone;
  side_task_.notify_one();
}

void WorkerPool::finish_side_task() {
  take_side_task();
  side_task_.wait(kTaken);
}

void WorkerPool::serve(int worker) {
  for (uint32_t seen = 0;;) {
    batch_.wait(seen);
    seen = batch_;
    if (stopping_) return;
    take_side_task();
    take_jobs(worker);
  }
}

int default_most_coding_threads() {
  return std::max(default_coding_threads(), std::thread::hardware_concurrency() > 1 ? 2 : 1);
}

int default_coding_threads() {
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / 2, 1, 4);
}

}  // namespace airpane
