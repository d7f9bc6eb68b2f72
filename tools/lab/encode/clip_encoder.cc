#include "tools/lab/encode/clip_encoder.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/codec/stream/stream_writer.h"
#include "tools/lab/read_ahead.h"

namespace airpane::lab {
namespace {

class PictureEncoder final : sender::SliceSink {
 public:
  explicit PictureEncoder(const EncodeOptions& options) : options_(options) {}

  // Calls side_task() meanwhile. The bytes stay valid until the next call's side task has returned.
  template <typename SideTask>
  ByteView encode(const sender::ClipFrame& frame, const SideTask& side_task) {
    if (!coder_ || coder_->format().size != frame.pixels.size) restart(frame.pixels.size);
    const auto code = [&] {
      coder_->set_source(frame.pixels, {&frame.damage, 1}, Instant{frame.time});
      choose_format();
      coder_->code(orders_, costs_, *this);
      coder_->finish_picture(*this);
      coder_->settle_before(coder_->open_picture());
    };
    coder_->workers().run_beside(code, side_task);
    return stream_.finish_picture();
  }

 private:
  // A file has no picture to keep across an IDR picture, so that must code every MB.
  void choose_format() {
    coder_->use_film(sender::film_suits(options_.mode, options_.qp) && coder_->looks_like_film());
    if (!coder_->opens_idr_picture()) return;
    coder_->resend_all();
    stream_.restart(coder_->format());
  }

  void restart(Size size) {
    coder_.emplace(size, options_.mode, options_.threads);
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
  ReadAhead<sender::ClipFrame> ahead;
  ByteView picture;
  for (std::optional<sender::ClipFrame> frame = std::move(first); frame; frame = ahead.take()) {
    picture = encoder.encode(*frame, [&] {
      if (!picture.empty()) write(picture);
      ahead.fetch([&] { return rest.next(); });
    });
    totals = {totals.frames + 1, totals.size + DataSize::bytes(picture.size()), frame->time + frame->period};
    if (!ahead.has_item()) write(picture);
  }
  return totals;
}

}  // namespace airpane::lab
