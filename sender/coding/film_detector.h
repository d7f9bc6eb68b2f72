// Tells a full-screen film from a desktop, by what changes and what does not: docs/film.md.
#pragma once

#include <vector>

#include "common/base/image.h"
#include "sender/coding/mb_ledger.h"

namespace airpane::sender {

// A pause this long is no longer a held frame or a hiccup.
inline constexpr Duration kFilmPause = 300ms;

class FilmDetector {
 public:
  explicit FilmDetector(codec::MbGrid grid);

  // Call with each source picture, once the ledger knows its changes.
  void observe(ImageView pixels, const MbLedger& ledger, Instant captured);
  Instant last_change() const { return last_change_; }

  // Starting takes more evidence than going on, as each change of format costs an intra picture.
  bool film_starts();
  bool film_goes_on();
  // Whether what changes is a moving picture, of any size and beside anything.
  bool video_plays();
  // For the first picture, of which nothing is known but its look.
  bool could_be_film();

 private:
  enum class Look : uint8_t { kUnseen, kFlat, kText, kOther };
  struct StillMbs {
    bool has_text = false;  // that must stay exact. The counts then stop short
    int other = 0;          // neither text nor flat
    int unseen = 0;
    int all = 0;
  };

  static Look look_of(ImageView block);
  Look look_at(int mb);
  StillMbs still_for(int frames);
  // In MBs: what has changed within so many frames.
  Rect moving_area(int frames);
  double text_share_of_changes(int samples);

  codec::MbGrid grid_;
  ImageView pixels_;
  Instant last_change_ = Instant::min();
  int frames_ = 0;  // with a change
  int unpaused_frames_ = 0;
  int busy_frames_ = 0;        // the last so many changed a film's share of the picture
  std::vector<uint8_t> ages_;  // in such frames, since each MB changed
  std::vector<Look> looks_;
  std::vector<int> changed_;
  std::vector<int> moving_in_column_;
  std::vector<int> moving_in_row_;
};

}  // namespace airpane::sender
