#include "tools/lab/systems/progressive/huffman.h"

#include <algorithm>
#include <map>

#include "common/base/errors.h"

namespace airpane::lab {

HuffmanCode::HuffmanCode(std::vector<int> lengths)
    : lengths_(std::move(lengths)), codes_(lengths_.size()), codes_of_length_(std::ranges::max(lengths_)) {
  uint64_t code = 0;
  for (int length = 1; length <= std::ssize(codes_of_length_); ++length, code <<= 1) {
    for (int symbol = 0; symbol < std::ssize(lengths_); ++symbol) {
      if (lengths_[symbol] != length) continue;
      codes_[symbol] = code++;
      in_code_order_.push_back(symbol);
      ++codes_of_length_[length - 1];
    }
  }
}

HuffmanCode HuffmanCode::trained(std::span<const int64_t> counts) {
  std::multimap<int64_t, std::vector<int>> trees;  // each one's weight and symbols
  for (int symbol = 0; symbol < std::ssize(counts); ++symbol) trees.insert({counts[symbol] + 1, {symbol}});
  std::vector<int> lengths(counts.size());
  while (trees.size() > 1) {
    auto joined = trees.extract(trees.begin());
    const auto other = trees.extract(trees.begin());
    joined.key() += other.key();
    joined.mapped().insert(joined.mapped().end(), other.mapped().begin(), other.mapped().end());
    for (const int symbol : joined.mapped()) ++lengths[symbol];
    trees.insert(std::move(joined));
  }
  return HuffmanCode(std::move(lengths));
}

int HuffmanCode::get(codec::BitReader& in) const {
  uint64_t rank = 0;  // among the codes, and the starts of codes, of this length
  size_t shorter = 0;
  for (const uint64_t count : codes_of_length_) {
    rank = 2 * rank + in.get(1);
    if (in.failed()) break;
    if (rank < count) return in_code_order_[shorter + rank];
    rank -= count;
    shorter += count;
  }
  throw Failure("a pTiny strip is damaged");
}

}  // namespace airpane::lab
