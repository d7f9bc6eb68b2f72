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

  // Calls errand() meanwhile. The bytes stay valid until the next call's errand has returned.
  template <typename Errand>
  ByteView encode(const sender::ClipFrame& frame, const Errand& errand) {
    if (!coder_ || coder_->format().size != frame.pixels.size) restart(frame.pixels.size);
    const auto code = [&] {
      coder_->set_source(frame.pixels, {&frame.damage, 1}, Instant{frame.time});
      coder_->code(orders_, costs_, *this);
      coder_->finish_picture(*this);
      coder_->settle_before(coder_->open_picture());
    };
    coder_->workers().run_beside(code, errand);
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
  std::optional<sender::ClipFrame> frame = std::move(first), next;
  ByteView picture;
  std::exception_ptr unreadable;
  for (; frame; frame = std::exchange(next, std::nullopt)) {
    picture = encoder.encode(*frame, [&] {
      if (!picture.empty()) write(picture);
      try {
        next = rest.next();
      } catch (...) {
        unreadable = std::current_exception();  // the frame before it is still written
      }
    });
    totals = {totals.frames + 1, totals.size + DataSize::bytes(picture.size()), frame->time + frame->period};
  }
  write(picture);
  if (unreadable) std::rethrow_exception(unreadable);
  return totals;
}

}  // namespace airpane::lab
