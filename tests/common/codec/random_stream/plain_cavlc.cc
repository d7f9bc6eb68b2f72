#include "tests/common/codec/random_stream/plain_cavlc.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

namespace airpane::test {
namespace {

void put_level_code(codec::BitWriter& out, int code, int suffix_length) {
  const int first_escape = 15 << std::max(suffix_length, 1);
  if (code >= first_escape) {
    const int biased = code - first_escape + 4096;
    const int size = static_cast<int>(std::bit_width(static_cast<unsigned>(biased))) - 1;
    out.put(1, size + 4);
    out.put(biased, size);
  } else if (suffix_length == 0 && code >= 14) {
    out.put(1, 15);
    out.put(code - 14, 4);
  } else {
    out.put(1, (code >> suffix_length) + 1);
    out.put(code, suffix_length);
  }
}

void put_levels(codec::BitWriter& out, const std::vector<int>& levels, size_t ones) {
  int suffix_length = levels.size() > 10 && ones < 3 ? 1 : 0;
  for (size_t i = 0; i < ones; ++i) out.put_flag(levels[i] < 0);
  for (size_t i = ones; i < levels.size(); ++i) {
    const int code = levels[i] > 0 ? 2 * levels[i] - 2 : -2 * levels[i] - 1;
    put_level_code(out, code - (i == ones && ones < 3 ? 2 : 0), suffix_length);
    suffix_length = std::max(suffix_length, 1);
    if (std::abs(levels[i]) > 3 << (suffix_length - 1) && suffix_length < 6) ++suffix_length;
  }
}

}  // namespace

int put_block(codec::BitWriter& out, std::span<const int> scan, int predicted_total) {
  std::vector<int> levels;
  std::vector<int> places;
  for (size_t place = scan.size(); place-- > 0;) {
    if (scan[place] == 0) continue;
    levels.push_back(scan[place]);
    places.push_back(static_cast<int>(place));
  }
  const int total = static_cast<int>(levels.size());
  size_t ones = 0;
  while (ones < std::min<size_t>(levels.size(), 3) && std::abs(levels[ones]) == 1) ++ones;
  out.put(codec::kCoeffToken[codec::token_table(predicted_total)][total][ones]);
  put_levels(out, levels, ones);
  if (total == 0 || levels.size() == scan.size()) return total;

  int zeros = places[0] + 1 - total;
  out.put(codec::kTotalZeros[total - 1][zeros]);
  for (size_t i = 1; i < places.size() && zeros > 0; ++i) {
    const int run = places[i - 1] - places[i] - 1;
    out.put(codec::kRunBefore[std::min(zeros, 7) - 1][run]);
    zeros -= run;
  }
  return total;
}

}  // namespace airpane::test
