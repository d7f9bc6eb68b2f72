#include "common/codec/film/loop_filter.h"

#include <cstdlib>

namespace airpane::codec::film {
namespace {

// Tables 8-16 and 8-17, from index 16. Below that nothing is filtered.
constexpr int kFirstIndex = 16;
constexpr uint8_t kAlpha[] = {4,  4,  5,   6,   7,   8,   9,   10,  12,  13,  15,  17,
                              20, 22, 25,  28,  32,  36,  40,  45,  50,  56,  63,  71,
                              80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255};
constexpr uint8_t kBeta[] = {2,  2,  2,  3,  3,  3,  3,  4,  4,  4,  6,  6,  7,  7,  8,  8,  9,  9,
                             10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18};
constexpr uint8_t kLimits[][3] = {
    {0, 0, 0},   {0, 0, 1},    {0, 0, 1},    {0, 0, 1},   {0, 0, 1},  {0, 1, 1},  {0, 1, 1},   {1, 1, 1},
    {1, 1, 1},   {1, 1, 1},    {1, 1, 1},    {1, 1, 2},   {1, 1, 2},  {1, 1, 2},  {1, 1, 2},   {1, 2, 3},
    {1, 2, 3},   {2, 2, 3},    {2, 2, 4},    {2, 3, 4},   {2, 3, 4},  {3, 3, 5},  {3, 4, 6},   {3, 4, 6},
    {4, 5, 7},   {4, 5, 8},    {4, 6, 9},    {5, 7, 10},  {6, 8, 11}, {6, 8, 13}, {7, 10, 14}, {8, 11, 16},
    {9, 12, 18}, {10, 13, 20}, {11, 15, 23}, {13, 17, 25}};

// What sets an edge's strengths: a bit for levels beside each half, and a bit for vectors that differ.
constexpr unsigned kMoves = 4;
constexpr unsigned kInsideIntra = 8;
constexpr unsigned kBesideIntra = 9;

constexpr auto kEdges = [] {
  std::array<std::array<Edge, kBesideIntra + 1>, std::size(kAlpha)> edges{};
  for (size_t index = 0; index < edges.size(); ++index) {
    for (unsigned cause = 0; cause <= kBesideIntra; ++cause) {
      const auto limit = [&](int half) -> int16_t {
        if (cause >= kInsideIntra) return kLimits[index][2];
        if ((cause >> half & 1) != 0) return kLimits[index][1];
        return (cause & kMoves) != 0 ? kLimits[index][0] : Edge::kUnfiltered;
      };
      edges[index][cause] = {kAlpha[index], kBeta[index], {limit(0), limit(1)}, cause == kBesideIntra};
    }
  }
  return edges;
}();

// `kAbove`: the edges that run across the MB, rather than down it.
template <bool kAbove>
class EdgeFilter {
 public:
  EdgeFilter(const FilmKernels& kernels, Area area) : kernels_(kernels), area_(area) {}

  void filter_mb(const MbInfo& mb, const MbInfo* before) const {
    if (before != nullptr) filter(0, outer_cause(mb, *before), mb.qp, before->qp);
    filter(1, mb.is_intra() ? kInsideIntra : levels_in(mb, 0) | levels_in(mb, 1), mb.qp, mb.qp);
  }

 private:
  // In the first or the second two blocks that edges meet.
  static unsigned levels_in(const MbInfo& mb, int line) {
    const unsigned blocks = mb.coded_luma;
    return kAbove ? blocks >> 2 * line & 3 : (blocks >> line & 1) | (blocks >> (line + 1) & 2);
  }

  static unsigned outer_cause(const MbInfo& mb, const MbInfo& before) {
    constexpr int kWholeSample = 4;
    const int apart =
        std::max(std::abs(mb.vector.x - before.vector.x), std::abs(mb.vector.y - before.vector.y));
    const unsigned inter = levels_in(mb, 0) | levels_in(before, 1) | (apart >= kWholeSample ? kMoves : 0);
    return std::max(mb.type, before.type) >= MbType::kIntra ? kBesideIntra : inter;
  }

  void filter(int line, unsigned cause, int qp, int qp_before) const {
    if (cause == 0) return;
    const ptrdiff_t stride = area_.stride;
    if (const int index = (qp + qp_before + 1) / 2 - kFirstIndex; index >= 0) {
      kernels_.filter_luma[kAbove](area_.luma + line * kBlockSize * (kAbove ? stride : 1), stride,
                                   kEdges[static_cast<size_t>(index)][cause]);
    }
    if (const int index = (chroma_qp(qp) + chroma_qp(qp_before) + 1) / 2 - kFirstIndex; index >= 0) {
      kernels_.filter_chroma[kAbove](area_.chroma + line * (kAbove ? 4 * stride : kBlockSize), stride,
                                     kEdges[static_cast<size_t>(index)][cause]);
    }
  }

  const FilmKernels& kernels_;
  Area area_;
};

}  // namespace

void filter_row(const FilmKernels& kernels, std::span<const MbInfo> infos, MbGrid grid, int row,
                Picture& picture) {
  const MbInfo* mb = infos.data() + grid.row(row).first;
  for (int column = 0; column < grid.columns; ++column, ++mb) {
    const Area area = picture.mb({column, row});
    EdgeFilter<false>(kernels, area).filter_mb(*mb, column > 0 ? mb - 1 : nullptr);
    EdgeFilter<true>(kernels, area).filter_mb(*mb, row > 0 ? mb - grid.columns : nullptr);
  }
}

}  // namespace airpane::codec::film
