#include "common/codec/motion/vector_search.h"

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <cstdlib>

#include "common/codec/encoder/mb_pixels.h"

namespace airpane::codec {
namespace {

constexpr int kWhole = 4;  // quarter samples
// Opposite directions are neighbours.
constexpr MotionVector kDiamond[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
constexpr MotionVector kStar[] = {{-2, 0}, {2, 0}, {0, -2}, {0, 2}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};
// The search ends at a SAD that is worth no more than this.
constexpr int kGoodEnoughBits = 48;
// An intra MB has no prediction beside an inter one, and always has DC blocks to code.
constexpr int kIntraHandicapBits = 90;

MotionVector step_from(MotionVector from, MotionVector direction, int length) {
  return {from.x + direction.x * length, from.y + direction.y * length};
}

MotionVector nearest_whole(MotionVector vector) { return {(vector.x + 2) & ~3, (vector.y + 2) & ~3}; }

int golomb_bits(int value) {
  return 2 * static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(value)))) + 1;
}

// How much SAD one bit is worth: about 0.4 of the quantiser's step.
int sad_per_bit(Qp qp) { return std::max(1, (kDequantScale[qp.value % 6][0] << qp.value / 6) / 40); }

// Near its lowest point the SAD is a V. This is where, in quarter samples from the middle.
int vertex(int before, int middle, int after) {
  const int slope = std::max(before, after) - middle;
  if (slope <= 0) return 0;
  const int offset = std::min(2, (4 * std::abs(before - after) + slope) / (2 * slope));
  return before > after ? offset : -offset;
}

// The next MBs will most likely move as the last one did.
void prefetch_reference(const Planes& reference, const SearchRequest& request) {
  const Size size = reference.size();
  const int x =
      std::clamp(request.at.column * kMbSize + request.predicted.x / kWhole, 0, size.width - kMbSize);
  const int y = std::clamp(request.at.row * kMbSize + request.predicted.y / kWhole + kTapsAfter, 0,
                           size.height - kMbSize);
  for (int plane = 0; plane < kPlanes; ++plane) {
    prefetch_rows(reference.row(plane, y) + x + kPrefetchSamples, reference.stride());
  }
}

// One MB's search.
class Walk {
 public:
  Walk(const MotionKernels& kernels, const MotionCompensator& compensator, const Planes& reference,
       const SearchRequest& request, const MbPlane& source)
      : kernels_(kernels),
        compensator_(compensator),
        reference_(reference),
        request_(request),
        source_(source),
        sad_per_bit_(sad_per_bit(request.qp)) {}

  SearchResult run(MbPlane& prediction) {
    if (request_.effort.sub_pixel || is_whole(request_.predicted)) consider(request_.predicted);
    if (best_.sad > kGoodEnoughBits * sad_per_bit_) search_whole_samples();
    if (is_whole(best_.vector)) {
      compensator_.predict_plane(reference_, 0, request_.at, best_.vector, prediction);
    } else {
      prediction = interpolated_[1 - spare_];
    }
    const int handicapped = best_.cost - kIntraHandicapBits * sad_per_bit_;
    const bool beats_intra = handicapped < 0 || handicapped < kernels_.deviation(source_) * 4 / 5;
    return {best_.vector, beats_intra, positions_, kernels_.squared_error(source_, prediction)};
  }

 private:
  static constexpr int kOutOfRange = INT_MAX / 16;
  struct Trial {
    MotionVector vector;
    int sad = kOutOfRange;
    int cost = kOutOfRange;
  };

  static bool is_whole(MotionVector vector) { return ((vector.x | vector.y) & 3) == 0; }

  void search_whole_samples() {
    if (is_whole(best_.vector)) centre_ = best_;
    start_at({});
    start_at(request_.predicted);
    for (const MotionVector hint : request_.hints) start_at(hint);
    descend();
    if (request_.seed && look_afield()) descend();
    if (request_.effort.sub_pixel) refine();
  }

  void start_at(MotionVector hint) {
    const MotionVector vector = nearest_whole(hint);
    const auto end = starts_.begin() + start_count_;
    if (std::find(starts_.begin(), end, vector) != end || end == starts_.end()) return;
    starts_[start_count_++] = vector;
    if (vector != request_.predicted) consider_whole(vector);
  }

  // Walks downhill, and leaves the SADs of the lowest point's neighbours in around_.
  void descend() {
    for (size_t came_from = std::size(kDiamond);;) {
      const Trial from = centre_;
      size_t went = std::size(kDiamond);
      for (size_t way = 0; way < std::size(kDiamond); ++way) {
        if (way == came_from) continue;
        const MotionVector vector = step_from(from.vector, kDiamond[way], kWhole);
        around_[way] = consider_whole(vector);
        if (centre_.vector == vector) went = way;
      }
      if (went == std::size(kDiamond)) return;
      came_from = went ^ 1;
      around_[came_from] = from.sad;
    }
  }

  bool look_afield() {
    const MotionVector from = centre_.vector;
    for (int reach = 4; reach <= request_.effort.range; reach *= 2) {
      for (const MotionVector way : kStar) consider_whole(step_from(from, way, reach * kWhole / 2));
    }
    return centre_.vector != from;
  }

  void refine() {
    const MotionVector guess{centre_.vector.x + vertex(around_[0], centre_.sad, around_[1]),
                             centre_.vector.y + vertex(around_[2], centre_.sad, around_[3])};
    if (guess != centre_.vector && guess != request_.predicted) consider(guess);
  }

  int consider_whole(MotionVector vector) {
    const Trial trial = consider(vector);
    if (trial.cost < centre_.cost) centre_ = trial;
    return trial.sad;
  }

  Trial consider(MotionVector vector) {
    if (std::max(std::abs(vector.x), std::abs(vector.y)) > kWhole * request_.effort.range) return {};
    ++positions_;
    const int sad = sad_at(vector);
    const int bits =
        golomb_bits(vector.x - request_.predicted.x) + golomb_bits(vector.y - request_.predicted.y);
    const Trial trial{vector, sad, sad + bits * sad_per_bit_};
    if (trial.cost < best_.cost) {
      best_ = trial;
      if (!is_whole(vector)) spare_ = 1 - spare_;
    }
    return trial;
  }

  int sad_at(MotionVector vector) {
    const int x = request_.at.column * kMbSize + vector.x / kWhole;
    const int y = request_.at.row * kMbSize + vector.y / kWhole;
    const Size size = reference_.size();
    if (is_whole(vector) && x >= 0 && y >= 0 && x + kMbSize <= size.width && y + kMbSize <= size.height) {
      return kernels_.sad(source_, reference_.row(0, y) + x, reference_.stride());
    }
    compensator_.predict_plane(reference_, 0, request_.at, vector, interpolated_[spare_]);
    return kernels_.sad(source_, interpolated_[spare_].samples, kMbSize);
  }

  MbPlane interpolated_[2];  // a spare one, and the best one's unless its vector is whole
  const MotionKernels& kernels_;
  const MotionCompensator& compensator_;
  const Planes& reference_;
  const SearchRequest& request_;
  const MbPlane& source_;
  int sad_per_bit_;
  int spare_ = 0;
  int positions_ = 0;
  Trial best_;
  Trial centre_;  // the best whole vector
  int around_[std::size(kDiamond)] = {};
  std::array<MotionVector, 8> starts_;
  size_t start_count_ = 0;
};

}  // namespace

SearchResult VectorSearch::search(ImageView picture, const Planes& reference, const SearchRequest& request,
                                  MbPlane& prediction) const {
  const MbPixels mb(picture, request.at);
  prefetch_rows(mb.pixels() + 2 * kMbSize, mb.stride());
  if (request.at.column % 2 == 0) prefetch_reference(reference, request);
  MbPlane source;
  kernels_.load_luma(mb.pixels(), mb.stride(), source);
  return Walk(kernels_, compensator_, reference, request, source).run(prediction);
}

}  // namespace airpane::codec
