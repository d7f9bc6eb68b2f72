#include "tools/lab/encode/clip_encoder.h"

#include <algorithm>
#include <exception>
#include <utility>
#include <vector>

#include "common/codec/stream/stream_writer.h"

namespace airpane::lab {
namespace {

class PictureEncoder final : sender::SliceSink {
 public:
  explicit PictureEncoder(const EncodeOptions& options) : options_(options) {}

  // The bytes are valid until the next call.
  ByteView encode(const sender::ClipFrame& frame) {
    if (!coder_ || coder_->format().size != frame.pixels.size) restart(frame.pixels.size);
    coder_->set_source(frame.pixels, {&frame.damage, 1}, Instant{frame.time});
    coder_->code(orders_, costs_, *this);
    coder_->finish_picture(*this);
    coder_->settle_before(coder_->open_picture());
    return stream_.finish_picture();
  }

 private:
  void restart(Size size) {
    coder_.emplace(size, options_.mode, options_.threads);
    stream_.restart(coder_->format());
    const codec::MbGrid grid = codec::MbGrid::of(size);
    orders_.clear();
    for (int row = 0; row < grid.rows; ++row) orders_.push_back({.mbs = grid.row(row), .qp = options_.qp});
    costs_.resize(orders_.size());
  }

  void push(const codec::Slice& slice) override { stream_.add(slice); }

  EncodeOptions options_;
  std::optional<sender::FrameCoder> coder_;
  codec::StreamWriter stream_;
  std::vector<sender::UnitOrder> orders_;
  std::vector<sender::UnitCost> costs_;
};

}  // namespace

EncodeTotals encode_clip(sender::ClipFrame first, sender::Clip& rest, const EncodeOptions& options,
                         const std::function<void(ByteView)>& write) {
  PictureEncoder encoder(options);
  EncodeTotals totals;
  // With threads to spare, the next frame is read while this one is coded.
  WorkerPool stages(std::min(options.threads, 2));
  std::optional<sender::ClipFrame> frame = std::move(first), next;
  while (frame) {
    std::exception_ptr errors[2];
    stages.run(2, [&](int stage, int /*worker*/) {
      try {
        if (stage == 0) {
          const ByteView picture = encoder.encode(*frame);
          write(picture);
          totals = {totals.frames + 1, totals.size + DataSize::bytes(picture.size()),
                    frame->time + frame->period};
        } else {
          next = rest.next();
        }
      } catch (...) {
        errors[stage] = std::current_exception();
      }
    });
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
    frame = std::exchange(next, std::nullopt);
  }
  return totals;
}

}  // namespace airpane::lab
