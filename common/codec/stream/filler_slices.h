// Slices that stand for MBs which never travelled. The MBs must lie within one row.
#pragma once

#include "common/codec/format.h"

namespace airpane::codec {

// Each replaces the content of `slice`.
void make_black_idr_slice(MbRange mbs, Bytes& slice);
void make_skipped_slice(MbRange mbs, Bytes& slice);

}  // namespace airpane::codec
