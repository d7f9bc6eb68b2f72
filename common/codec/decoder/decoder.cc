#include "common/codec/decoder/decoder.h"

#include <algorithm>
#include <atomic>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/decoder/slice_decoder.h"

namespace airpane::codec {

namespace {

// Another core may have read or received the bytes.
[[gnu::always_inline]] inline void prefetch(ByteView bytes) {
  constexpr size_t kCacheLine = 64;
  for (size_t at = 0; at < bytes.size(); at += kCacheLine) __builtin_prefetch(bytes.data() + at);
}

}  // namespace

struct Decoder::State {
  struct Job {
    Slice* slice = nullptr;
    SliceHeader header;
    int end_mb = 0;
  };

  State(StreamFormat format, int threads, SimdTarget target)
      : kernels(decoder_kernels_for(target)), canvas(format, kernels), covered(canvas.grid()), pool(threads) {
    for (int i = 0; i < pool.threads(); ++i)
      workers.push_back(std::make_unique<SliceDecoder>(canvas, kernels, target));
    jobs.reserve(static_cast<size_t>(canvas.grid().count()));
  }

  bool read_headers(std::span<Slice> slices) {
    jobs.clear();
    if (slices.size() > jobs.capacity()) return false;
    for (const Slice& slice : slices) __builtin_prefetch(slice.bytes.data());
    for (Slice& slice : slices) {
      const std::optional<SliceHeader> header = parse_slice_header(slice.bytes);
      if (!header || (header->kind == SliceKind::kIdr) != idr || header->first_mb >= canvas.grid().count()) {
        return false;
      }
      jobs.push_back({&slice, *header});
    }
    return true;
  }

  // A slice's length shows only as it is decoded. Ending each at the next one's start keeps the
  // threads apart, whatever the bytes say.
  bool share_out_mbs() {
    const auto first_mb = [](const Job& job) { return job.header.first_mb; };
    if (!std::ranges::is_sorted(jobs, {}, first_mb)) std::ranges::sort(jobs, {}, first_mb);
    const MbGrid grid = canvas.grid();
    for (size_t i = 0; i < jobs.size(); ++i) {
      const int first = first_mb(jobs[i]);
      const int next = i + 1 < jobs.size() ? first_mb(jobs[i + 1]) : grid.count();
      jobs[i].end_mb = covered.first_member(first, std::min(next, grid.row(first / grid.columns).end()));
      if (jobs[i].end_mb == first) return false;
    }
    return true;
  }

  bool run_jobs() {
    // Neighbouring slices share cache lines, so a thread takes several at a time.
    const size_t per_task =
        threaded ? std::clamp<size_t>(jobs.size() / (16 * workers.size()), 2, 32) : jobs.size() + 1;
    std::atomic<bool> refused = false;
    pool.run(static_cast<int>((jobs.size() + per_task - 1) / per_task), [&](int task, int worker) {
      const size_t first = static_cast<size_t>(task) * per_task;
      for (const Job& job : std::span(jobs).subspan(first, std::min(per_task, jobs.size() - first))) {
        if (&job != &jobs.back()) prefetch((&job + 1)->slice->bytes);
        const auto count =
            workers[static_cast<size_t>(worker)]->decode(job.slice->bytes, job.header, job.end_mb);
        if (!count) refused = true;
        job.slice->mbs = {job.header.first_mb, count.value_or(0)};
        covered.add(job.slice->mbs);
      }
    });
    return !refused;
  }

  DecoderKernels kernels;
  Canvas canvas;
  bool idr = true;
  bool threaded = true;
  MbSet covered;
  std::vector<Job> jobs;
  std::vector<std::unique_ptr<SliceDecoder>> workers;
  WorkerPool pool;
};

Decoder::Decoder(StreamFormat format, int threads, SimdTarget target)
    : state_(std::make_unique<State>(format, threads, target)) {}

Decoder::~Decoder() = default;

WorkerPool& Decoder::workers() { return state_->pool; }

void Decoder::expect_intra_only() { state_->canvas.set_intra_only(); }

bool Decoder::decode(std::span<Slice> slices) {
  state_->canvas.complete_reference();
  return state_->read_headers(slices) && state_->share_out_mbs() && state_->run_jobs();
}

void Decoder::use_threads(bool use) { state_->threaded = use; }

std::span<const Rect> Decoder::finish_picture() {
  state_->idr = false;
  state_->covered.clear();
  return state_->canvas.finish_picture();
}

ImageView Decoder::picture() const { return state_->canvas.picture(); }
std::span<const MbStatus> Decoder::statuses() const { return state_->canvas.statuses(); }

const Planes* Decoder::samples() const {
  state_->canvas.complete_reference();
  return state_->canvas.reference();
}

}  // namespace airpane::codec
