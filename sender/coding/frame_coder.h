// Knows what the receiver holds in each MB, and codes what a rate controller orders.
//   source -> set_source() -> code() unit by unit -> slices        lost slices -> mark_lost()
// The first picture is an IDR picture. A new size or a new receiver takes a new FrameCoder.
// It starts in the screen format, and changes to the film format only when told to: docs/film.md.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "common/base/image.h"
#include "common/base/time.h"
#include "common/base/units.h"
#include "common/base/worker_pool.h"
#include "common/codec/format.h"
#include "common/codec/motion/search_effort.h"
#include "sender/coding/motion_tally.h"
#include "sender/coding/orders.h"

namespace airpane::sender {

// For a quantiser that is fixed, with no link to judge by.
bool film_suits(CodingMode mode, codec::Qp qp);

class FrameCoder {
 public:
  // `most_threads`, if that is more, share what comes before a picture's first packet, and a film that is
  // behind.
  FrameCoder(Size size, CodingMode mode, int threads, int most_threads = 1);
  ~FrameCoder();

  codec::StreamFormat format() const;
  // For a side task beside the coding.
  WorkerPool& workers();

  // Call between pictures. Hashes the MBs that `damage` touches (all of them, the first time) and
  // marks those that changed as dirty. The pixels are borrowed until the next call.
  // `mb_hashes`, if given, are MbReader's for every MB, and take the place of the damage.
  void set_source(ImageView pixels, std::span<const Rect> damage, Instant captured,
                  std::span<const uint64_t> mb_hashes = {});

  // Whether the source shows a full-screen film, with no text that should stay exact. Never in kIntra.
  bool looks_like_film();
  // Whether what has changed is a moving picture of any size, rather than text or a scroll.
  bool looks_like_video();
  // Call between pictures. A change of format opens an IDR picture, and the receiver keeps its pixels where
  // that codes nothing. Film takes only orders for whole rows, and cannot refine.
  void use_film(bool film);
  bool opens_idr_picture() const;
  // When the source last changed.
  Instant last_change() const;
  // The mean squared error in RGB of the last finished film picture, from a sample.
  double film_error() const;
  // What intra coding of the dirty MBs in the screen format would take, and the error that it would leave.
  DataSize estimate_intra(codec::Qp qp);
  double estimate_intra_error(codec::Qp qp);
  // How many rows from this one a call of code() needs to keep every thread of a film busy. 1 if it cannot.
  int parallel_rows(int first_row) const;
  // Makes every MB dirty.
  void resend_all();

  // Call between pictures. It holds until the next call, and has no effect in kIntra.
  void set_search_effort(codec::SearchEffort effort);
  // Whether the mode wants a search in the open picture, if the effort allows one.
  bool wants_search() const;
  // Whether it has one, as every film picture does.
  bool searches() const;
  // Of the last finished picture.
  const MotionTally& motion_tally() const;

  // Call before a picture's first code(), once its source and effort are set. If motion would gain it next
  // to nothing, this returns true, and it will have no inter MB: see Decoder::expect_intra_only().
  bool try_intra_only();

  // Cheap: the cost is at most a byte or two per MB of the range, which may span rows.
  MbCounts counts(codec::MbRange mbs, Instant still_since) const;
  int dirty_count(codec::MbRange mbs) const;
  // Looks for text and interface among the lossy MBs that have been still since then. Returns how many.
  int find_text(Instant still_since);
  // When the lossy MB that has been still for longest last changed; kNever if none is lossy.
  Instant oldest_lossy_change() const;

  // What coding every dirty MB at `qp` would take, from trial coding of up to `samples` of them,
  // spread evenly. Call between pictures. It changes nothing.
  DataSize estimate(codec::Qp qp, int samples);

  // Codes into the open picture, and fills costs[i] for orders[i]. Each row is visited at most once a
  // picture, from left to right, but rows may come in any order. Rows, or bands of them in a film, run on
  // different threads; the slices are the same, in the same order, for any number of threads.
  // A slice stays open for the next order until its row or band ends or is left.
  void code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink);
  // Hands over the open slice.
  void flush(SliceSink& sink);
  // Flushes, closes the picture, and opens the next.
  void finish_picture(SliceSink& sink);
  PictureNumber open_picture() const;

  // The receiver may or may not have got this slice, so what depends on it is dirty. Call it at any time.
  void mark_lost(PictureNumber picture, codec::MbRange mbs);
  // No slice of an earlier picture will be marked lost, so their history can go.
  void settle_before(PictureNumber picture);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace airpane::sender
