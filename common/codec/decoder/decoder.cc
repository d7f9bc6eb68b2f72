#include "common/codec/decoder/decoder.h"

#include <algorithm>
#include <atomic>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/decoder/film_builder.h"
#include "common/codec/decoder/screen_builder.h"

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

  State(StreamFormat format, int threads, SimdTarget target, ImageView background)
      : grid(MbGrid::of(format.size)), film(format.film), covered(grid), pool(threads) {
    if (film) {
      builder = std::make_unique<FilmBuilder>(format.size, target, background, pool);
    } else {
      builder = std::make_unique<ScreenBuilder>(format, target, background, pool.threads());
    }
    jobs.reserve(static_cast<size_t>(grid.count()));
  }

  bool read_headers(std::span<Slice> slices) {
    jobs.clear();
    if (slices.size() > jobs.capacity()) return false;
    for (const Slice& slice : slices) __builtin_prefetch(slice.bytes.data());
    for (Slice& slice : slices) {
      const std::optional<SliceHeader> header = parse_slice_header(slice.bytes);
      if (!header || (header->kind == SliceKind::kIdr) != idr || header->film != film ||
          header->first_mb >= grid.count()) {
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
    for (size_t i = 0; i < jobs.size(); ++i) {
      const int first = first_mb(jobs[i]);
      const int next = i + 1 < jobs.size() ? first_mb(jobs[i + 1]) : grid.count();
      const int end = film ? next : std::min(next, grid.row(first / grid.columns).end());
      jobs[i].end_mb = covered.first_member(first, end);
      if (jobs[i].end_mb == first) return false;
    }
    return true;
  }

  bool run_jobs() {
    // Short slices share cache lines with their neighbours, so a thread takes several at a time.
    const size_t least = film ? 1 : 2, tasks = 16 * static_cast<size_t>(pool.threads());
    const size_t per_task = threaded ? std::clamp<size_t>(jobs.size() / tasks, least, 32) : jobs.size() + 1;
    std::atomic<bool> refused = false;
    pool.run(static_cast<int>((jobs.size() + per_task - 1) / per_task), [&](int task, int worker) {
      const size_t first = static_cast<size_t>(task) * per_task;
      for (const Job& job : std::span(jobs).subspan(first, std::min(per_task, jobs.size() - first))) {
        if (&job != &jobs.back()) prefetch((&job + 1)->slice->bytes);
        const auto count = builder->decode(worker, job.slice->bytes, job.header, job.end_mb);
        if (!count) refused = true;
        job.slice->mbs = {job.header.first_mb, count.value_or(0)};
        covered.add(job.slice->mbs);
      }
    });
    return !refused;
  }

  MbGrid grid;
  bool film;
  bool idr = true;
  bool threaded = true;
  MbSet covered;
  std::vector<Job> jobs;
  WorkerPool pool;
  std::unique_ptr<PictureBuilder> builder;
};

Decoder::Decoder(StreamFormat format, int threads, SimdTarget target, ImageView background)
    : state_(std::make_unique<State>(format, threads, target, background)) {}

Decoder::~Decoder() = default;

WorkerPool& Decoder::workers() { return state_->pool; }

void Decoder::expect_intra_only() { state_->builder->expect_intra_only(); }

bool Decoder::decode(std::span<Slice> slices) {
  state_->builder->begin_slices();
  if (!state_->read_headers(slices) || !state_->share_out_mbs() || !state_->run_jobs()) return false;
  state_->builder->end_slices();
  return true;
}

void Decoder::use_threads(bool use) { state_->threaded = use; }

std::span<const Rect> Decoder::finish_picture() {
  state_->idr = false;
  state_->covered.clear();
  return state_->builder->finish_picture();
}

ImageView Decoder::picture() const { return state_->builder->picture(); }
std::span<const MbStatus> Decoder::statuses() const { return state_->builder->statuses(); }

const Planes* Decoder::samples() const { return state_->builder->samples(); }

const film::Picture* Decoder::film_samples() const { return state_->builder->film_samples(); }

}  // namespace airpane::codec
