// Codes pictures in the film format, a whole row at a time: docs/film.md.
#pragma once

#include <memory>
#include <vector>

#include "common/base/worker_pool.h"
#include "common/codec/film_encoder/band_encoder.h"
#include "sender/coding/format_coder.h"
#include "sender/coding/mb_ledger.h"

namespace airpane::sender {

class FilmCoder final : public FormatCoder {
 public:
  // No slice leaves its band, so threads can share a picture and still make the same stream. With this
  // many rows, that costs 1080p about 1.5% more bytes.
  static constexpr int kBandRows = 8;

  // `first_picture` is an IDR picture.
  FilmCoder(Size size, PictureNumber first_picture, MbLedger& ledger, WorkerPool& pool);

  void set_source(ImageView pixels) override;
  DataSize estimate(codec::Qp qp, int samples) override;
  void code(std::span<const UnitOrder> orders, std::span<UnitCost> costs, SliceSink& sink) override;
  void flush(SliceSink& sink) override;
  MotionTally finish_picture() override;
  void mark_lost(PictureNumber picture, codec::MbRange mbs) override;

  int parallel_rows(int first_row) const {
    return pool_.threads() > 1 && first_row % kBandRows == 0 ? pool_.threads() * kBandRows : 1;
  }
  // Of the last few pictures that coded anything.
  double error() const { return error_; }

 private:
  // Orders that follow each other and lie in the same band.
  struct BandJob {
    std::span<const UnitOrder> orders;
    UnitCost* costs;
  };

  void survey();
  void split_into_bands(std::span<const UnitOrder> orders, std::span<UnitCost> costs);
  void code_band(const BandJob& job, codec::film::BandEncoder& encoder, bool alone);
  void add_encoder();

  codec::MbGrid grid_;
  MbLedger& ledger_;
  WorkerPool& pool_;
  codec::film::PictureStore store_;
  codec::film::Survey survey_;
  PictureNumber picture_;
  // Whether the receiver's reference is ours, as far as we know. If not, pictures are intra until one is
  // whole.
  bool in_step_ = false;
  PictureNumber last_fresh_start_;  // a picture that needs nothing of those before it
  double error_ = 0;

  // Of the open picture.
  ImageView pixels_;
  bool surveyed_ = false;
  bool begun_ = false;
  bool spoilt_ = false;  // by a loss since it began
  std::vector<BandJob> jobs_;
  // One for each job. Between calls, only the first can have an open slice.
  std::vector<std::unique_ptr<codec::film::BandEncoder>> encoders_;
};

}  // namespace airpane::sender
