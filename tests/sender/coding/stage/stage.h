// A FrameCoder joined to a real decoder and a dump, over a link that loses what a test tells it to.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "common/codec/decoder/decoder.h"
#include "common/codec/stream/stream_writer.h"
#include "sender/coding/frame_coder.h"

namespace airpane::test {

class Stage : sender::SliceSink {
 public:
  static constexpr Duration kPeriod = 20ms;

  Stage(Size size, sender::CodingMode mode, int threads = 1);

  // The next frame, a period after the last.
  void show(Image frame);
  // Call after show(). Both ends change format, as a session would have them do.
  void use_film(bool film);
  // The orders for a picture in which every row has the same one.
  std::vector<sender::UnitOrder> rows(std::optional<codec::Qp> qp, std::optional<Instant> refine = {}) const;
  DataSize code(std::span<const sender::UnitOrder> orders);
  // A picture of which no slice arrived is not decoded at all, unless it is the first.
  void finish_picture();
  DataSize send(std::optional<codec::Qp> qp, std::optional<Instant> refine = {});

  sender::MbCounts counts(Instant still_since = kNever) const;
  bool exact() const { return same_colours(source_.view(), decoder_->picture()); }
  double psnr() const { return psnr_db(mean_squared_error(source_.view(), decoder_->picture())); }
  // Over one MB. The coder's claim about it: coder().counts({mb, 1}, ...).
  double squared_error(int mb) const;

  sender::FrameCoder& coder() { return coder_; }
  codec::MbGrid grid() const { return codec::MbGrid::of(source_.size()); }
  Instant now() const { return now_; }
  ByteView dump() const { return dump_; }
  const std::vector<Image>& decoded() const { return decoded_; }

  // Asked for each slice.
  std::function<bool(codec::MbRange)> arrives = [](codec::MbRange) { return true; };

 private:
  void push(const codec::Slice& slice) override;

  sender::FrameCoder coder_;
  std::unique_ptr<codec::Decoder> decoder_;
  codec::StreamWriter writer_;
  Image source_;
  Instant now_{1s};
  bool begun_ = false;
  bool intra_only_ = false;
  bool any_arrived_ = true;
  Bytes dump_;
  std::vector<Image> decoded_;
};

}  // namespace airpane::test
