#include "common/codec/motion/exact_matcher.h"

#include <algorithm>

#include "common/codec/motion/sampling.h"

namespace airpane::codec {
namespace {

constexpr int kMostProbes = 96;
constexpr int kRecentTrials = 32;
// Each round of hashing sees only what earlier ones left, so it finds smaller regions.
constexpr int kHashRounds = 3;
constexpr size_t kWinnersPerRound = 6;
// A larger change is indexed in part. A region of some size still gets its votes.
constexpr int kMostIndexedMbs = 2048;
// With more MBs to match, a vector needs a second vote to be worth trying on them all.
constexpr size_t kFewMbs = 64;
constexpr size_t kMbsPerJob = 512;

}  // namespace

ExactMatcher::ExactMatcher(Size size, SimdTarget target)
    : kernels_(motion_kernels(target)),
      grid_(MbGrid::of(size)),
      // An odd number of cache lines in a row puts the rows of an MB in different cache sets.
      storage_(Size{(grid_.columns | 1) * kMbSize, size.height}.area()),
      kept_pixels_{storage_.data(), size, (grid_.columns | 1) * kMbSize},
      kept_(grid_),
      explained_(grid_),
      choices_(static_cast<size_t>(grid_.count()), kNoMatch) {}

void ExactMatcher::keep(ImageView picture, MbRange mbs) {
  const MbPosition at = position_of(grid_, mbs.first);
  const Rect area = intersection({at.column * kMbSize, at.row * kMbSize, mbs.count * kMbSize, kMbSize},
                                 Rect::of(picture.size));
  copy_pixels(picture.crop(area), kept_pixels_.crop(area));
  kept_.add(mbs);
}

int ExactMatcher::match(ImageView picture, std::span<const int> changed, WorkerPool& pool) {
  picture_ = picture;
  changed_ = changed;
  candidates_.clear();
  for (const int mb : changed) choices_[static_cast<size_t>(mb)] = kNoMatch;
  if (std::ranges::none_of(changed, [this](int mb) { return kept_.contains(mb); })) return 0;

  unmatched_.assign(changed.begin(), changed.end());
  vote_for_recent_vectors();
  assign_winners(pool);
  for (int round = 0; round < kHashRounds && !unmatched_.empty(); ++round) {
    vote_by_hash();
    if (ballot_.empty()) break;
    const size_t before = unmatched_.size();
    assign_winners(pool);
    if (unmatched_.size() == before) break;
  }
  if (!candidates_.empty()) {
    recent_.resize(std::min(candidates_.size(), kWinnersPerRound));
    for (size_t i = 0; i < recent_.size(); ++i) recent_[i] = candidates_[i].vector;
  }
  return static_cast<int>(changed.size() - unmatched_.size());
}

bool ExactMatcher::matches(int mb, MotionVector vector) const {
  const MbPosition at = position_of(grid_, mb);
  const Size size = picture_.size;
  const Rect area = intersection({at.column * kMbSize, at.row * kMbSize, kMbSize, kMbSize}, Rect::of(size));
  const Rect origin{area.x + vector.x / 4, area.y + vector.y / 4, area.width, area.height};
  if (origin.x < 0 || origin.y < 0 || origin.right() > size.width || origin.bottom() > size.height)
    return false;
  for (const int y : {origin.y, origin.bottom() - 1}) {
    const int row = y / kMbSize * grid_.columns;
    if (!kept_.contains(row + origin.x / kMbSize) || !kept_.contains(row + (origin.right() - 1) / kMbSize)) {
      return false;
    }
  }
  const ImageView now = picture_.crop(area);
  const ImageView before = kept_pixels_.crop(origin);
  if (area.width < kMbSize) return same_colours(now, before);
  return kernels_.same_block(now.pixels, now.stride, before.pixels, before.stride, area.height);
}

// A flat MB matches under many vectors, so only one that tells them apart has a vote.
void ExactMatcher::vote_for_recent_vectors() {
  ballot_.clear();
  for_each_sample(unmatched_, kRecentTrials, [this](int mb) {
    const auto found =
        std::ranges::find_if(recent_, [&](MotionVector vector) { return matches(mb, vector); });
    if (found != recent_.end() && !matches(mb, {found->x + 4, found->y + 4})) vote(*found);
  });
}

void ExactMatcher::vote_by_hash() {
  ballot_.clear();
  if (picture_.size.width < kWindowSize.width || picture_.size.height < kWindowSize.height) return;
  index_unexplained_mbs();
  // Where little was kept, as in a film, few probes will do.
  const int probes = std::min(kMostProbes, 4 * static_cast<int>(unexplained_.size()));
  for_each_sample(unmatched_, probes, [this](int mb) { probe(mb); });
}

// What moves leaves a change behind. An MB whose pixels were found elsewhere has nothing more to tell.
void ExactMatcher::index_unexplained_mbs() {
  explained_.clear();
  for (const int mb : changed_) {
    const std::optional<MotionVector> vector = vector_of(mb);
    if (!vector) continue;
    const auto in_mbs = [](int quarters) { return (quarters + 2 * kMbSize) >> 6; };
    explained_.add(
        std::clamp(mb + in_mbs(vector->y) * grid_.columns + in_mbs(vector->x), 0, grid_.count() - 1));
  }
  unexplained_.clear();
  for (const int mb : changed_) {
    if (kept_.contains(mb) && !explained_.contains(mb)) unexplained_.push_back(mb);
  }
  index_.reset(std::min<size_t>(unexplained_.size(), kMostIndexedMbs));
  for_each_sample(unexplained_, kMostIndexedMbs, [this](int mb) {
    const MbPosition at = position_of(grid_, mb);
    const int x = at.column * kMbSize, y = at.row * kMbSize;
    if (x + kMbSize > picture_.size.width || y + kMbSize > picture_.size.height) return;
    index_.add(kernels_.hash_block(kept_pixels_.row(y) + x, kept_pixels_.stride), mb);
  });
}

// However a region has moved, one of any 16x16 places in it is the corner of a former MB.
void ExactMatcher::probe(int mb) {
  const MbPosition at = position_of(grid_, mb);
  const int left = std::clamp(at.column * kMbSize - kMbSize / 2, 0, picture_.size.width - kWindowSize.width);
  const int top = std::clamp(at.row * kMbSize - kMbSize / 2, 0, picture_.size.height - kWindowSize.height);
  WindowHashes hashes;
  kernels_.hash_window(picture_.row(top) + left, picture_.stride, hashes);
  for (int place = 0; place < kMbSize * kMbSize; ++place) {
    const std::optional<int> origin = index_.find(hashes[static_cast<size_t>(place)]);
    if (!origin) continue;
    const MbPosition from = position_of(grid_, *origin);
    const MotionVector vector{4 * (from.column * kMbSize - left - place % kMbSize),
                              4 * (from.row * kMbSize - top - place / kMbSize)};
    if (matches(mb, vector)) return vote(vector);
  }
}

void ExactMatcher::vote(MotionVector vector) {
  const auto known = std::ranges::find(ballot_, vector, &Candidate::vector);
  ++(known != ballot_.end() ? *known : ballot_.emplace_back(Candidate{vector})).votes;
}

void ExactMatcher::assign_winners(WorkerPool& pool) {
  const size_t first = candidates_.size();
  const int needed = unmatched_.size() > kFewMbs ? 2 : 1;
  while (!ballot_.empty() && candidates_.size() < first + kWinnersPerRound) {
    Candidate& winner = *std::ranges::max_element(ballot_, {}, &Candidate::votes);
    if (winner.votes < needed) break;
    candidates_.push_back(winner);
    winner.votes = 0;
  }
  if (candidates_.size() == first) return;
  pool.run(static_cast<int>((unmatched_.size() + kMbsPerJob - 1) / kMbsPerJob), [&](int job, int /*worker*/) {
    const std::span rest = std::span(unmatched_).subspan(static_cast<size_t>(job) * kMbsPerJob);
    assign(rest.first(std::min(rest.size(), kMbsPerJob)), first);
  });
  std::erase_if(unmatched_, [this](int mb) { return choices_[static_cast<size_t>(mb)] != kNoMatch; });
}

// The last MB's vector goes first: it is the likeliest, and the cheapest to code.
void ExactMatcher::assign(std::span<const int> mbs, size_t first_candidate) {
  size_t last = first_candidate;
  for (const int mb : mbs) {
    bool found = matches(mb, candidates_[last].vector);
    for (size_t other = first_candidate; !found && other < candidates_.size(); ++other) {
      found = other != last && matches(mb, candidates_[other].vector);
      if (found) last = other;
    }
    if (found) choices_[static_cast<size_t>(mb)] = static_cast<int8_t>(last);
  }
}

}  // namespace airpane::codec
