#include "sender/fan_out/shared_source.h"

#include <algorithm>
#include <utility>

#include "common/codec/encoder/mb_reader.h"

namespace airpane::sender {

using codec::kMbSize;

void SharedSource::start() {
  const std::scoped_lock lock(capture_mutex_);
  if (started_) return;
  std::exception_ptr failure;
  try {
    source_.start([wakers = wakers_] {
      const std::scoped_lock wakers_lock(wakers->mutex);
      for (const auto& entry : wakers->of_branch) entry.second();
    });
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock state_lock(state_mutex_);
  started_ = true;
  failure_ = failure;
}

void SharedSource::capture() {
  std::unique_lock state_lock(state_mutex_);
  if (failure_ || !source_.ready()) return;
  capturing_ = true;
  state_lock.unlock();
  const Snapshot* snapshot = nullptr;
  std::exception_ptr failure;
  try {
    if (const std::optional<Frame> frame = source_.take()) {
      hash_damage(*frame);
      snapshot = &copy_of(*frame);
    }
  } catch (...) {
    failure = std::current_exception();
  }
  state_lock.lock();
  capturing_ = false;
  failure_ = failure;
  if (snapshot == nullptr) return;
  newest_ = snapshot;
  ++captures_;
}

void SharedSource::hash_damage(const Frame& frame) {
  const Rect whole = Rect::of(frame.pixels.size);
  const codec::MbGrid grid = codec::MbGrid::of(frame.pixels.size);
  const bool resized = std::exchange(size_, frame.pixels.size) != frame.pixels.size;
  mb_hashes_.resize(static_cast<size_t>(grid.count()));
  static const codec::MbReader reader;
  for (const Rect reported : resized ? std::span(&whole, 1) : frame.damage) {
    const Rect area = intersection(reported, whole);
    const int first = area.x / kMbSize;
    const auto count = static_cast<size_t>((area.right() + kMbSize - 1) / kMbSize - first);
    for (int row = area.y / kMbSize; row * kMbSize < area.bottom(); ++row)
      reader.hash(frame.pixels, {first, row}, {mb_hashes_.data() + grid.row(row).first + first, count});
  }
}

bool SharedSource::is_held(const Snapshot& snapshot) const {
  return std::ranges::any_of(held_, [&](const auto& entry) { return entry.second == &snapshot; });
}

// A spare snapshot is an older frame, so only the MBs whose hashes differ are copied.
SharedSource::Snapshot& SharedSource::copy_of(const Frame& frame) {
  auto spare = std::ranges::find_if(snapshots_, [&](const auto& snapshot) { return !is_held(*snapshot); });
  if (spare == snapshots_.end()) spare = snapshots_.insert(spare, std::make_unique<Snapshot>());
  Snapshot& copy = **spare;
  copy.whole = Rect::of(size_);
  if (copy.image.size() != size_) {
    copy.image = Image(frame.pixels);
    copy.mb_hashes = mb_hashes_;
  }
  const codec::MbGrid grid = codec::MbGrid::of(size_);
  for (int row = 0; row < grid.rows; ++row) {
    const uint64_t* wanted = mb_hashes_.data() + grid.row(row).first;
    uint64_t* held = copy.mb_hashes.data() + grid.row(row).first;
    for (int column = 0; column < grid.columns; ++column) {
      const int first = column;
      for (; column < grid.columns && held[column] != wanted[column]; ++column) held[column] = wanted[column];
      if (column == first) continue;
      const Rect run =
          intersection({first * kMbSize, row * kMbSize, (column - first) * kMbSize, kMbSize}, copy.whole);
      copy_pixels(frame.pixels.crop(run), copy.image.mutable_view().crop(run));
    }
  }
  copy.frame = frame;
  copy.frame.pixels = copy.image.view();
  copy.frame.damage = {&copy.whole, 1};
  copy.frame.mb_hashes = copy.mb_hashes;
  return copy;
}

SourceBranch::~SourceBranch() {
  const std::scoped_lock lock(shared_.capture_mutex_, shared_.wakers_->mutex);
  shared_.held_.erase(this);
  shared_.wakers_->of_branch.erase(this);
}

void SourceBranch::start(std::function<void()> wake) {
  if (wake) {
    const std::scoped_lock lock(shared_.wakers_->mutex);
    shared_.wakers_->of_branch[this] = std::move(wake);
  }
  shared_.start();
}

// The source is left alone during a capture, which most likely brings a frame.
bool SourceBranch::has_news() const {
  return shared_.capturing_ || shared_.failure_ || seen_ != shared_.captures_;
}

bool SourceBranch::ready() const {
  const std::scoped_lock lock(shared_.state_mutex_);
  return has_news() || shared_.source_.ready();
}

bool SourceBranch::finished() const {
  const std::scoped_lock lock(shared_.state_mutex_);
  return !has_news() && shared_.source_.finished();
}

std::optional<Frame> SourceBranch::take() {
  const std::scoped_lock lock(shared_.capture_mutex_);
  shared_.capture();
  if (shared_.failure_) std::rethrow_exception(shared_.failure_);
  if (std::exchange(seen_, shared_.captures_) == shared_.captures_) return std::nullopt;
  shared_.held_[this] = shared_.newest_;
  return shared_.newest_->frame;
}

}  // namespace airpane::sender
