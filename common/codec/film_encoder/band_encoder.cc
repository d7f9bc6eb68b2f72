#include "common/codec/film_encoder/band_encoder.h"

namespace airpane::codec::film {
namespace {

// The standard's limit (A.3.3), less what a count of CABAC's bits may be out by.
constexpr int kMostMbBits = 128 + 8 * static_cast<int>(sizeof(MbBytes)) - 16;

// Sixteen rows at once are more than a CPU's own prefetcher follows.
[[gnu::always_inline]] inline void prefetch_pixels(ImageView pixels, MbPosition at) {
  if ((at.column + 1) * kMbSize > pixels.size.width || (at.row + 1) * kMbSize > pixels.size.height) return;
  const Pixel* corner = pixels.row(at.row * kMbSize) + at.column * kMbSize;
  for (int y = 0; y < kMbSize; ++y) __builtin_prefetch(corner + y * pixels.stride);
}

}  // namespace

BandEncoder::BandEncoder(PictureStore& store, const Survey& survey)
    : store_(store), grid_(store.grid()), encoder_(store, survey) {}

void BandEncoder::code_row(ImageView pixels, int row, SliceKind kind, Qp qp) {
  if (open_.end() != grid_.row(row).first || kind != kind_) close_slice();
  kind_ = kind;
  const QpTerms& terms = QpTerms::of(qp);
  // As many as the widest vectors convert together. They then stay in the nearest cache.
  constexpr int kMbsAtOnce = 2;
  MbBytes sources[kMbsAtOnce];
  for (int column = 0; column < grid_.columns; ++column) {
    if (column % kMbsAtOnce == 0) {
      convert_mbs(store_.kernels(), pixels, {column, row}, std::min(kMbsAtOnce, grid_.columns - column),
                  sources);
    }
    prefetch_pixels(pixels, {column + 2 * kMbsAtOnce, row});
    code_mb(sources[column % kMbsAtOnce], {column, row}, terms);
  }
}

// An MB that does not fit is decided again in the next slice, where it has no neighbours.
void BandEncoder::code_mb(const MbBytes& source, MbPosition at, const QpTerms& terms) {
  const int mb = at.row * grid_.columns + at.column;
  for (bool raw = false;; close_slice()) {
    if (open_.count == 0) {
      open_.first = mb;
      writer_.open(kind_, mb, terms.qp);
    }
    const Neighbours near = Neighbours::of(store_.infos().data(), grid_, at, open_.first);
    const MbTask task{source, at, near, terms};
    CodedMb& coded = raw                              ? encoder_.code_pcm(task)
                     : kind_ == SliceKind::kPredicted ? encoder_.code_predicted(task)
                                                      : encoder_.code_intra(task);
    const int before = writer_.bits();
    writer_.write(near, coded);
    const bool too_large = !raw && writer_.bits() - before > kMostMbBits;
    if (!too_large && writer_.bits() <= 8 * static_cast<int>(kMaxSliceBytes)) {
      store_.put(mb, coded.info);
      ++open_.count;
      return;
    }
    raw = raw || too_large;
    writer_.undo();
  }
}

void BandEncoder::close_slice() {
  if (open_.count == 0) return;
  const ByteView bytes = writer_.close();
  closed_bytes_.insert(closed_bytes_.end(), bytes.begin(), bytes.end());
  closed_.push_back({std::exchange(open_, {}), bytes.size()});
  closed_size_ += DataSize::bytes(bytes.size());
}

}  // namespace airpane::codec::film
