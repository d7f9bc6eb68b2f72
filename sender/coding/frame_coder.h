// Knows what the receiver holds in each MB, and codes what a rate controller orders.
//   source -> set_source() -> code() unit by unit -> slices        lost slices -> mark_lost()
// The first picture is an IDR picture. A new size or a new receiver takes a new FrameCoder.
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

namespace airpane::sender {

// kIntra keeps no reference. The other two copy what has moved exactly; kMotion always searches for
// vectors as well, and kAuto only while the quantiser is coarse.
enum class CodingMode { kAuto, kIntra, kMotion };

// Counts a FrameCoder's pictures from 0.
using PictureNumber = int64_t;

// What to do with a run of MBs within one row. MBs that neither field selects are skipped.
struct UnitOrder {
  codec::MbRange mbs;
  // Code the dirty MBs at this quantiser. If they are skipped, they stay dirty.
  std::optional<codec::Qp> qp;
  // Resend, losslessly, the lossy MBs whose content has not changed after this time. Moving is no change.
  std::optional<Instant> refine_still_since;
  // Of those, only the ones that find_text() last found.
  bool refine_text_only = false;
};

struct UnitCost {
  DataSize size;  // slice headers included
  int coded_mbs = 0;
};

// Dirty: the receiver holds other content, or we do not know what. Lossy: the right content, inexactly.
struct MbCounts {
  int dirty = 0;
  int lossy = 0;
  int refinable = 0;       // lossy, and still since the time asked about
  int refinable_text = 0;  // of those, the ones that find_text() last found
};

struct SliceSink {
  virtual ~SliceSink() = default;
  // Runs on the thread that called code(), and must not throw. The bytes are borrowed until this returns.
  virtual void push(const codec::Slice& slice) = 0;
};

class FrameCoder {
 public:
  FrameCoder(Size size, CodingMode mode, int threads);
  ~FrameCoder();

  codec::StreamFormat format() const;
  // For a side task beside the coding.
  WorkerPool& workers();

  // Call between pictures. Hashes the MBs that `damage` touches (all of them, the first time) and
  // marks those that changed as dirty. The pixels are borrowed until the next call.
  void set_source(ImageView pixels, std::span<const Rect> damage, Instant captured);

  // Call between pictures. It holds until the next call, and has no effect in kIntra.
  void set_search_effort(codec::SearchEffort effort);
  // Whether the mode wants a search in the open picture, if the effort allows one.
  bool wants_search() const;
  // Of the last finished picture.
  const MotionTally& motion_tally() const;

  // Call before a picture's first code(), once its source and effort are set. If motion would gain it next
  // to nothing, this returns true, and it will have no inter MB: see Decoder::expect_intra_only().
  bool try_intra_only();

  // Cheap: the cost is at most a byte or two per MB of the range, which may span rows.
  MbCounts counts(codec::MbRange mbs, Instant still_since) const;
  // Looks for text and interface among the lossy MBs that have been still since then. Returns how many.
  int find_text(Instant still_since);
  // When the lossy MB that has been still for longest last changed; kNever if none is lossy.
  Instant oldest_lossy_change() const;

  // What coding every dirty MB at `qp` would take, from trial coding of up to `samples` of them,
  // spread evenly. Call between pictures. It changes nothing.
  DataSize estimate(codec::Qp qp, int samples);

  // Codes into the open picture, and fills costs[i] for orders[i]. Each row is visited at most once a
  // picture, from left to right, but rows may come in any order. Orders for different rows run on
  // different threads; the slices are the same, in the same order, for any number of threads.
  // A slice stays open for the next order until its row ends or is left.
  void code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink);
  // Flushes the open slice, closes the picture, and opens the next.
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
