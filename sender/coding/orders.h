// What a rate controller and a FrameCoder say to each other.
#pragma once

#include <optional>

#include "common/base/time.h"
#include "common/base/units.h"
#include "common/codec/format.h"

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

}  // namespace airpane::sender
