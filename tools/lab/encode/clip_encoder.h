// Runs a clip through the sender's coding path at one quantiser.
#pragma once

#include <functional>

#include "common/base/worker_pool.h"
#include "sender/coding/frame_coder.h"
#include "sender/source/clip.h"

namespace airpane::lab {

struct EncodeOptions {
  codec::Qp qp{22};
  sender::CodingMode mode = sender::CodingMode::kAuto;
  int threads = default_coding_threads();
};

struct EncodeTotals {
  int64_t frames = 0;
  DataSize size;
  Duration duration{};
};

// Codes `first` and the rest of the clip, and gives `write` each picture in Annex B form.
// A new size starts a new IDR picture.
EncodeTotals encode_clip(sender::ClipFrame first, sender::Clip& rest, const EncodeOptions& options,
                         const std::function<void(ByteView)>& write);

}  // namespace airpane::lab
