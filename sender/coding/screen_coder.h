// Codes pictures in the screen format: 4:4:4, MB by MB, and exact when asked.
#pragma once

#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/encoder/row_encoder.h"
#include "sender/coding/dependency_log.h"
#include "sender/coding/format_coder.h"
#include "sender/coding/mb_ledger.h"
#include "sender/coding/motion_coder.h"
#include "sender/coding/size_estimate.h"

namespace airpane::sender {

class ScreenCoder final : public FormatCoder {
 public:
  // `first_picture` is an IDR picture.
  ScreenCoder(Size size, CodingMode mode, PictureNumber first_picture, MbLedger& ledger, WorkerPool& pool,
              WorkerPool& analysis_pool);

  void set_source(ImageView pixels) override;
  DataSize estimate(codec::Qp qp, int samples) override;
  void code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) override;
  void flush(SliceSink& sink) override;
  MotionTally finish_picture() override;
  void mark_lost(PictureNumber picture, codec::MbRange mbs) override { log_.add_loss(picture, mbs); }
  void trace_losses() override;
  void settle_before(PictureNumber picture) override;

  // As FrameCoder's.
  void set_search_effort(codec::SearchEffort effort);
  bool wants_search() const { return motion_ && motion_->wants_search(); }
  bool searches() const { return motion_ && motion_->searching(); }
  bool try_intra_only();
  int find_text(Instant still_since);

 private:
  // Orders that follow each other and lie in the same row.
  struct RowJob {
    int row;
    std::span<const UnitOrder> orders;
    UnitCost* costs;
    bool done = false;
  };

  void analyse();
  void split_into_rows(std::span<const UnitOrder> orders, std::span<UnitCost> costs);
  codec::SliceKind slice_kind(const UnitOrder& order, int row_end) const;
  bool selects(const UnitOrder& order, int mb) const;
  void code_mb(const UnitOrder& order, int mb, codec::MbPosition at, codec::RowEncoder& encoder);
  void code_row(const RowJob& job, codec::RowEncoder& encoder);
  void code_rows_in_turn(SliceSink& sink);
  void code_rows_in_parallel(SliceSink& sink);

  SizeEstimator estimator_;
  Size size_;
  codec::MbGrid grid_;
  PictureNumber first_picture_;
  MbLedger& ledger_;
  WorkerPool& pool_;
  WorkerPool& analysis_pool_;
  DependencyLog log_;
  TextMap text_;
  std::optional<MotionCoder> motion_;

  ImageView pixels_;
  DataSize picture_size_;
  bool analysed_ = false;
  std::vector<int> dirty_;  // when it was analysed
  std::vector<RowJob> jobs_;
  // One for each job. Between calls, only the first can have an open slice, in `last_row_`.
  std::vector<codec::RowEncoder> encoders_;
  int last_row_ = 0;
};

}  // namespace airpane::sender
