#pragma once

#include "common/codec/encoder/row_encoder.h"
#include "sender/coding/mb_ledger.h"

namespace airpane::sender {

// What intra coding of every stale MB would take, from trial coding of up to `samples` of them.
DataSize estimate_intra_size(ImageView pixels, const MbLedger& ledger, codec::Qp qp, int samples,
                             codec::RowEncoder& scratch);

}  // namespace airpane::sender
