#include "sender/coding/film_detector.h"

#include <algorithm>
#include <cstdlib>

#include "common/codec/inter/planes.h"
#include "common/codec/motion/sampling.h"

namespace airpane::sender {
namespace {

// A portrait film between black bars changes about a third of the picture.
constexpr double kBusyShare = 0.2;
// A new slide or page is one such frame, or two.
constexpr int kBusyFramesToStart = 3;
// What has been still for so many frames counts against starting, and against going on. The second
// forgives a player's controls that only flash up.
constexpr int kStillToStart = 2, kStillToGoOn = 30;
// A pointer on a black bar looks like fewer MBs of text than this, and a short word like as many.
constexpr int kLeastTextMbs = 6;
// Text within the film's own area is a caption or a logo, up to this share of the picture: two lines of
// subtitles. More is a window in front of it.
constexpr double kCaptionShare = 0.03;
// Of the picture: still detail that may lose its exactness, and all that may be still in a quiet scene.
constexpr double kStillDetailToStart = 0.4, kStillToGoOnShare = 0.9;
// Of the changed MBs. More text than this is a page that scrolls; a film's sharpest edges stay well below it.
constexpr double kTextToStart = 0.08, kTextToGoOn = 0.2, kTextInFirstPicture = 0.02;
// These bound the time that a frame spends here to about 0.05 and 0.3 ms.
constexpr int kTextSamples = 64, kMostNewLooks = 400;

// The start and length of the lines in which much moves. A pointer or a clock outside the film adds none.
std::pair<int, int> busy_span(std::span<const int> moving) {
  const auto busy = [most = std::ranges::max(moving)](int count) { return 4 * count > most; };
  const auto first = std::ranges::find_if(moving, busy);
  const auto end = std::find_if(moving.rbegin(), moving.rend(), busy).base();
  return {static_cast<int>(first - moving.begin()), std::max(static_cast<int>(end - first), 0)};
}

}  // namespace

FilmDetector::FilmDetector(codec::MbGrid grid)
    : grid_(grid),
      ages_(static_cast<size_t>(grid.count())),
      looks_(ages_.size()),
      moving_in_column_(static_cast<size_t>(grid.columns)),
      moving_in_row_(static_cast<size_t>(grid.rows)) {}

void FilmDetector::observe(ImageView pixels, const MbLedger& ledger, Instant captured) {
  pixels_ = pixels;
  changed_.clear();
  for (int mb = 0; mb < grid_.count(); ++mb) {
    if (ledger.changed_at(mb) == captured) changed_.push_back(mb);
  }
  if (changed_.empty()) return;
  for (uint8_t& age : ages_) age = static_cast<uint8_t>(age + int{age < UINT8_MAX});
  for (const int mb : changed_) {
    ages_[static_cast<size_t>(mb)] = 0;
    looks_[static_cast<size_t>(mb)] = Look::kUnseen;
  }
  if (captured - kFilmPause >= last_change_) busy_frames_ = unpaused_frames_ = 0;
  unpaused_frames_ = std::min(unpaused_frames_ + 1, kBusyFramesToStart);
  const bool busy = static_cast<double>(changed_.size()) >= kBusyShare * grid_.count();
  busy_frames_ = busy ? std::min(busy_frames_ + 1, kBusyFramesToStart) : 0;
  frames_ = std::min(frames_ + 1, kStillToGoOn + 1);
  last_change_ = captured;
}

bool FilmDetector::film_starts() {
  if (busy_frames_ < kBusyFramesToStart || changed_.empty() ||
      text_share_of_changes(kTextSamples) > kTextToStart) {
    return false;
  }
  const StillMbs still = still_for(kStillToStart);
  return !still.has_text && still.unseen == 0 && still.other <= kStillDetailToStart * grid_.count();
}

bool FilmDetector::film_goes_on() {
  // What has never changed need not wait to count as still.
  const StillMbs still = still_for(std::max(frames_ - 1, kStillToStart));
  const bool scrolls = busy_frames_ > 0 && text_share_of_changes(kTextSamples) > kTextToGoOn;
  return !scrolls && !still.has_text &&
         (frames_ <= kStillToGoOn || still.all <= kStillToGoOnShare * grid_.count());
}

bool FilmDetector::video_plays() {
  return unpaused_frames_ == kBusyFramesToStart && !changed_.empty() &&
         text_share_of_changes(kTextSamples) <= kTextToStart;
}

bool FilmDetector::could_be_film() { return text_share_of_changes(kMostNewLooks) <= kTextInFirstPicture; }

FilmDetector::StillMbs FilmDetector::still_for(int frames) {
  StillMbs still;
  const Rect film = moving_area(frames);
  int new_looks = 0, beside = 0, captions = 0;
  for (int mb = 0; mb < grid_.count() && !still.has_text; ++mb) {
    if (ages_[static_cast<size_t>(mb)] < frames) continue;
    ++still.all;
    if (looks_[static_cast<size_t>(mb)] == Look::kUnseen && ++new_looks > kMostNewLooks) {
      ++still.unseen;
      continue;
    }
    const Look look = look_at(mb);
    still.other += int{look == Look::kOther};
    if (look != Look::kText) continue;
    const codec::MbPosition at = position_of(grid_, mb);
    ++(intersection(film, {at.column, at.row, 1, 1}).empty() ? beside : captions);
    still.has_text = beside >= kLeastTextMbs || captions > kCaptionShare * grid_.count();
  }
  return still;
}

Rect FilmDetector::moving_area(int frames) {
  std::ranges::fill(moving_in_column_, 0);
  std::ranges::fill(moving_in_row_, 0);
  const uint8_t* age = ages_.data();
  for (int& in_row : moving_in_row_) {
    for (int& in_column : moving_in_column_) {
      const int moving = int{*age++ < frames};
      in_row += moving;
      in_column += moving;
    }
  }
  const auto [x, width] = busy_span(moving_in_column_);
  const auto [y, height] = busy_span(moving_in_row_);
  return {x, y, width, height};
}

double FilmDetector::text_share_of_changes(int samples) {
  int text = 0, seen = 0;
  codec::for_each_sample(changed_, samples, [&](int mb) {
    text += int{look_at(mb) == Look::kText};
    ++seen;
  });
  return static_cast<double>(text) / std::max(seen, 1);
}

FilmDetector::Look FilmDetector::look_at(int mb) {
  Look& look = looks_[static_cast<size_t>(mb)];
  if (look != Look::kUnseen) return look;
  constexpr int kSide = codec::kMbSize;
  const codec::MbPosition at = position_of(grid_, mb);
  return look = look_of(pixels_.crop(
             intersection({at.column * kSide, at.row * kSide, kSide, kSide}, Rect::of(pixels_.size))));
}

// Text is sharp steps, both across and down, on a ground of one exact colour. A camera gives one or the
// other.
FilmDetector::Look FilmDetector::look_of(ImageView block) {
  constexpr int kSharpStep = 40, kLeastSteps = 4;
  const auto sharp = [](Pixel a, Pixel b) {
    const auto brightness = [](Pixel pixel) {
      return static_cast<int>((pixel & 255) + (pixel >> 7 & 510) + (pixel >> 16 & 255));
    };
    return int{std::abs(brightness(a) - brightness(b)) >= 4 * kSharpStep};
  };
  const auto count = [&](const auto& test) {
    int sum = 0;
    for (int y = 1; y < block.size.height; ++y) {
      const Pixel *row = block.row(y), *above = block.row(y - 1);
      for (int x = 1; x < block.size.width; ++x) sum += test(row[x], row[x - 1], above[x]);
    }
    return sum;
  };
  const int pairs = (block.size.width - 1) * (block.size.height - 1);
  const int same = count(
      [](Pixel at, Pixel left, Pixel up) { return int{(((at ^ left) | (at ^ up)) & kColourBits) == 0}; });
  if (same == pairs) return Look::kFlat;
  const bool text = 3 * same >= pairs &&
                    count([&](Pixel at, Pixel left, Pixel) { return sharp(at, left); }) >= kLeastSteps &&
                    count([&](Pixel at, Pixel, Pixel up) { return sharp(at, up); }) >= kLeastSteps;
  return text ? Look::kText : Look::kOther;
}

}  // namespace airpane::sender
