#include "common/codec/decoder/film_builder.h"

#include <utility>

#include "common/codec/film/slice_reader.h"

namespace airpane::codec {

FilmBuilder::FilmBuilder(Size size, SimdTarget target, ImageView background, WorkerPool& pool)
    : pool_(pool),
      whole_(Rect::of(size)),
      store_(size, target, background),
      stride_(store_.grid().columns * kMbSize),
      pixels_(static_cast<size_t>(store_.grid().count()) * kMbSize * kMbSize),
      statuses_(static_cast<size_t>(store_.grid().count())) {
  for (int i = 0; i < pool.threads(); ++i) {
    workers_.push_back(std::make_unique<Worker>(Worker{film::Reconstructor(store_)}));
  }
}

std::optional<int> FilmBuilder::decode(int worker, ByteView slice, const SliceHeader& header, int end_mb) {
  using Outcome = film::SliceReader::Outcome;
  auto& [reconstructor, coded] = *workers_[static_cast<size_t>(worker)];
  const MbGrid grid = store_.grid();
  film::SliceReader reader(slice, header);
  MbPosition at = position_of(grid, header.first_mb);
  for (int mb = header.first_mb; mb < end_mb; ++mb) {
    const auto near = film::Neighbours::of(store_.infos().data(), grid, at, header.first_mb);
    const Outcome outcome = reader.read(near, coded);
    if (outcome == Outcome::kRefused || !reconstructor.reconstruct(at, near, coded)) break;
    store_.put(mb, coded.info);
    // No MB of a film is exact, so none may show as QP 0.
    statuses_[static_cast<size_t>(mb)] = {std::max<uint8_t>(coded.info.qp, kFinestFilmQp.value), true};
    if (outcome == Outcome::kLast) return mb + 1 - header.first_mb;
    if (++at.column == grid.columns) {
      at = {0, at.row + 1};
      if (pool_.threads() == 1) show_whole_rows();  // while they are in cache
    }
  }
  return std::nullopt;
}

void FilmBuilder::show_whole_rows() {
  store_.filter_whole_rows();
  const int first = std::exchange(shown_rows_, store_.final_rows());
  // Fewer take less time than waking a thread does.
  constexpr int kRowsWorthSharing = 12;
  if (shown_rows_ - first >= kRowsWorthSharing) {
    pool_.run(shown_rows_ - first, [&](int index, int /*worker*/) { show_row(first + index); });
  } else {
    for (int row = first; row < shown_rows_; ++row) show_row(row);
  }
}

void FilmBuilder::show_row(int row) {
  store_.kernels().to_pixels(store_.open().mb({0, row}), static_cast<int>(stride_),
                             pixels_.data() + row * kMbSize * stride_, stride_);
}

std::span<const Rect> FilmBuilder::finish_picture() {
  if (!store_.covered().contains_all({0, store_.grid().count()})) {
    for (size_t mb = 0; mb < statuses_.size(); ++mb)
      statuses_[mb].written = store_.covered().contains(static_cast<int>(mb));
  }
  if (!std::exchange(begun_, false) && !store_.is_idr()) return {};
  store_.fill_gaps();
  show_whole_rows();
  store_.swap();
  shown_rows_ = 0;
  return {&whole_, 1};
}

}  // namespace airpane::codec
