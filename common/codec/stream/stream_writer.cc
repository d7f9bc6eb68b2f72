#include "common/codec/stream/stream_writer.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "common/codec/stream/filler_slices.h"
#include "common/codec/stream/start_codes.h"
#include "common/codec/syntax/parameter_sets.h"
#include "common/codec/syntax/slice_header.h"

namespace airpane::codec {

struct StreamWriter::State {
  struct Piece {
    MbRange mbs;
    size_t begin = 0;  // in `arrived`
    size_t end = 0;
  };

  FindMarker find_marker = marker_finder_for(best_simd_target());
  StreamFormat format;
  std::optional<GapFiller> filler;
  bool idr = true;
  int idr_number = 0;
  int frame_number = 0;

  // The picture's opening bytes, then its escaped slices in the order of arrival.
  Bytes arrived;
  size_t opening_size = 0;
  std::vector<Piece> pieces;
  int next_mb = 0;  // negative once a slice has come out of turn
  Bytes finished;
  Bytes slice;

  void open_picture() {
    // A picture's first start code, and that of each parameter set, has a fourth byte.
    arrived.assign(1, 0);
    if (idr) {
      append_nal(sequence_parameter_set(format), find_marker, arrived);
      arrived.push_back(0);
      append_nal(picture_parameter_set(format.film), find_marker, arrived);
    }
    opening_size = arrived.size();
    pieces.clear();
    next_mb = 0;
  }

  void append_slice(Bytes& stream) {
    renumber_slice(slice, idr ? idr_number : frame_number);
    append_nal(slice, find_marker, stream);
  }

  void fill_gap(int first, int end) {
    const MbGrid grid = MbGrid::of(format.size);
    while (first < end) {
      const MbRange mbs{first, std::min(end, grid.row(first / grid.columns).end()) - first};
      filler->fill(mbs, idr, [this](ByteView made) {
        slice.assign(made.begin(), made.end());
        append_slice(finished);
      });
      first = mbs.end();
    }
  }

  void sort_and_fill() {
    std::ranges::sort(pieces, {}, [](const Piece& piece) { return piece.mbs.first; });
    finished.assign(arrived.data(), arrived.data() + opening_size);
    int covered = 0;
    for (const Piece& piece : pieces) {
      fill_gap(covered, piece.mbs.first);
      finished.insert(finished.end(), arrived.data() + piece.begin, arrived.data() + piece.end);
      covered = piece.mbs.end();
    }
    fill_gap(covered, MbGrid::of(format.size).count());
  }
};

StreamWriter::StreamWriter() : state_(std::make_unique<State>()) {}
StreamWriter::~StreamWriter() = default;

void StreamWriter::restart(StreamFormat format, ImageView background) {
  state_->filler.emplace(format, background);
  state_->format = format;
  state_->idr = true;
  state_->frame_number = 0;
  state_->open_picture();
}

void StreamWriter::add(const Slice& slice) {
  State& state = *state_;
  const size_t begin = state.arrived.size();
  state.slice.assign(slice.bytes.begin(), slice.bytes.end());
  state.append_slice(state.arrived);
  state.pieces.push_back({slice.mbs, begin, state.arrived.size()});
  state.next_mb = slice.mbs.first == state.next_mb ? slice.mbs.end() : -1;
}

ByteView StreamWriter::finish_picture() {
  State& state = *state_;
  if (state.next_mb == MbGrid::of(state.format.size).count()) {
    state.finished.swap(state.arrived);
  } else {
    state.sort_and_fill();
  }
  if (state.idr) state.idr_number = 1 - state.idr_number;
  state.idr = false;
  state.filler->drop_background();
  state.frame_number = (state.frame_number + 1) % (1 << kFrameNumBits);
  state.open_picture();
  return state.finished;
}

}  // namespace airpane::codec
