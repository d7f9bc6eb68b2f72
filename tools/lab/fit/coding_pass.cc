#include "tools/lab/fit/coding_pass.h"

#include "tools/lab/summary/cpu_time.h"

namespace airpane::lab {

CodingPass::CodingPass(Size size, int range, codec::Qp qp) : coder_(size, sender::CodingMode::kMotion, 1) {
  coder_.set_search_effort({.range = range});
  for (int row = 0; row < picture_.grid().rows; ++row)
    orders_.push_back({.mbs = picture_.grid().row(row), .qp = qp});
}

void CodingPass::keep_within(Duration budget) {
  governor_.emplace(sender::Budgets{.encode_time = budget}, /*minds_delay=*/false);
}

Duration CodingPass::code(ImageView frame) {
  slices_.clear();
  bytes_.clear();
  const Rect whole = Rect::of(frame.size);
  const Duration began = thread_cpu_time();
  coder_.set_source(frame, {&whole, 1}, Instant{});
  // The period and the link matter only to a limit on power or on delay.
  if (governor_) governor_->choose_effort(picture_, /*period=*/{}, /*capacity=*/{});
  picture_.code(orders_);
  const sender::PictureTally tally = picture_.finish_picture();
  coder_.settle_before(coder_.open_picture());
  const Duration time = thread_cpu_time() - began;
  if (governor_) governor_->learn(picture_, tally, time, /*fresh=*/true);
  return time;
}

DataSize CodingPass::size() const {
  DataSize sum;
  for (const Bytes& slice : bytes_) sum += DataSize::bytes(slice.size());
  return sum;
}

void CodingPass::push(const codec::Slice& slice) {
  slices_.push_back({slice.mbs, bytes_.emplace_back(slice.bytes.begin(), slice.bytes.end())});
}

}  // namespace airpane::lab
