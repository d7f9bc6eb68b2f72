#include "tests/sender/coding/stage/stage.h"

#include <utility>

#include "common/base/errors.h"

namespace airpane::test {

Stage::Stage(Size size, sender::CodingMode mode, int threads)
    : coder_(size, mode, threads),
      decoder_(std::make_unique<codec::Decoder>(coder_.format(), 1)),
      source_(size) {
  writer_.restart(coder_.format());
}

void Stage::show(Image frame) {
  source_ = std::move(frame);
  now_ += kPeriod;
  const Rect all = Rect::of(source_.size());
  coder_.set_source(source_.view(), {&all, 1}, now_);
}

void Stage::use_film(bool film) {
  coder_.use_film(film);
  if (!coder_.opens_idr_picture()) return;
  writer_.restart(coder_.format(), decoder_->picture());
  decoder_ =
      std::make_unique<codec::Decoder>(coder_.format(), 1, codec::best_simd_target(), decoder_->picture());
  any_arrived_ = true;
}

std::vector<sender::UnitOrder> Stage::rows(std::optional<codec::Qp> qp, std::optional<Instant> refine) const {
  std::vector<sender::UnitOrder> orders;
  for (int row = 0; row < grid().rows; ++row) orders.push_back({grid().row(row), qp, refine});
  return orders;
}

DataSize Stage::code(std::span<const sender::UnitOrder> orders) {
  if (!std::exchange(begun_, true)) intra_only_ = coder_.try_intra_only();
  std::vector<sender::UnitCost> costs(orders.size());
  coder_.code(orders, costs, *this);
  DataSize total;
  for (const sender::UnitCost& cost : costs) total += cost.size;
  return total;
}

void Stage::push(const codec::Slice& slice) {
  if (!arrives(slice.mbs)) return;
  if (intra_only_) decoder_->expect_intra_only();
  codec::Slice received = slice;
  if (!decoder_->decode({&received, 1}) || received.mbs != slice.mbs) throw Failure("a slice did not decode");
  writer_.add(slice);
  any_arrived_ = true;
}

void Stage::finish_picture() {
  coder_.finish_picture(*this);
  begun_ = false;
  if (!std::exchange(any_arrived_, false)) return;
  decoder_->finish_picture();
  decoded_.emplace_back(decoder_->picture());
  const ByteView picture = writer_.finish_picture();
  dump_.insert(dump_.end(), picture.begin(), picture.end());
}

DataSize Stage::send(std::optional<codec::Qp> qp, std::optional<Instant> refine) {
  const DataSize size = code(rows(qp, refine));
  finish_picture();
  return size;
}

sender::MbCounts Stage::counts(Instant still_since) const {
  return coder_.counts({0, grid().count()}, still_since);
}

double Stage::squared_error(int mb) const {
  constexpr int kSide = codec::kMbSize;
  const Rect area = intersection({mb % grid().columns * kSide, mb / grid().columns * kSide, kSide, kSide},
                                 Rect::of(source_.size()));
  return mean_squared_error(source_.view().crop(area), decoder_->picture().crop(area));
}

}  // namespace airpane::test
