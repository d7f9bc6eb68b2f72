#include "tools/lab/systems/wyner_ziv/syndrome_code.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/base/random.h"

namespace airpane::lab {
namespace {

// A request brings one more of every 64 sums.
constexpr int kLevelBits = 6;
constexpr int kLevels = 1 << kLevelBits;
// The paper's CRC has 8 bits, which pass one wrong answer in 256: too many for an exact clip.
constexpr int kCrcBits = 16;
constexpr int kMostIterations = 60;
// Belief propagation that has satisfied no more checks for this long is stuck.
constexpr int kPatience = 6;
// Keeps the odds finite in a float.
constexpr float kSurest = 1 - 1e-6F;

uint16_t crc_of(ByteView bits) {
  constexpr unsigned kCcitt = 0x1021;
  unsigned crc = 0;
  for (const uint8_t bit : bits) crc = crc << 1 ^ (((crc >> (kCrcBits - 1) & 1) ^ bit) * kCcitt);
  return static_cast<uint16_t>(crc);
}

// Counted from the last sum, in bit-reversed order, so that those sent are always spread evenly.
int request_of(size_t sums_after) {
  int reversed = 0;
  for (int bit = 0; bit < kLevelBits; ++bit)
    reversed = reversed << 1 | static_cast<int>(sums_after >> bit & 1);
  return reversed;
}

std::vector<int> shuffled_indices(int count, Random& random) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (int i = count - 1; i > 0; --i) std::swap(order[i], order[random.between(0, i)]);
  return order;
}

// In bits per bit.
double mean_entropy(std::span<const float> odds) {
  double sum = 0;
  for (const double zero : odds) sum += std::log2(1 + zero) - zero / (1 + zero) * std::log2(zero);
  return sum / static_cast<double>(odds.size());
}

}  // namespace

// The merged checks, one after another.
struct SyndromeCode::Graph {
  struct Check {
    size_t first;
    size_t end;
    uint8_t parity;
  };
  std::vector<Check> checks;
  std::vector<int> bits;

  int unsatisfied(std::span<const float> odds) const {
    int count = 0;
    for (const Check& check : checks) {
      int parity = check.parity;
      for (size_t edge = check.first; edge < check.end; ++edge) parity ^= odds[bits[edge]] < 1 ? 1 : 0;
      count += parity;
    }
    return count;
  }

  // Sum-product, a check at a time. With odds for messages it needs no logarithm: tanh(L/2) is
  // (odds - 1) / (odds + 1). True if all checks end up satisfied.
  bool propagate(std::vector<float>& odds) const {
    std::vector<float> messages(bits.size(), 1);
    std::vector<float> leanings(bits.size());
    int fewest = unsatisfied(odds);
    for (int round = 0, best_round = 0;
         fewest > 0 && round < std::min(best_round + kPatience, kMostIterations); ++round) {
      for (const Check& check : checks) {
        float before = check.parity != 0 ? -kSurest : kSurest;
        for (size_t edge = check.first; edge < check.end; ++edge) {
          const float own = odds[bits[edge]] /= messages[edge];
          leanings[edge] = (own - 1) / (own + 1);
          messages[edge] = before;
          before = flushed(before * leanings[edge]);
        }
        float after = 1;
        for (size_t edge = check.end; edge-- > check.first;) {
          const float others = messages[edge] * after;
          messages[edge] = (1 + others) / (1 - others);
          odds[bits[edge]] *= messages[edge];
          after = flushed(after * leanings[edge]);
        }
      }
      if (const int left = unsatisfied(odds); left < fewest) {
        fewest = left;
        best_round = round;
      }
    }
    return fewest == 0;
  }

  // Subnormal numbers are very slow, and say nothing.
  static float flushed(float value) { return std::abs(value) < 1e-9F ? 0 : value; }
};

// In a hidden order, the matrix is triangular, so all the syndromes together always give the bits.
// Each variable's other checks come from the next eighth, and the less loaded of a few draws is taken.
SyndromeCode::SyndromeCode(int length) : bits_of_check_(length) {
  constexpr int kDraws = 4;
  Random random(1);
  const std::vector<int> bits = shuffled_indices(length, random);
  const std::vector<int> checks = shuffled_indices(length, random);
  for (int i = 0; i < length; ++i) {
    Variable variable{bits[i], {checks[i], -1, -1}};
    const int last = std::min(i + std::max(length / 8, kLevels), length - 1);
    for (int edge = 1; edge < kDegree && i < last; ++edge) {
      int& chosen = variable.checks[edge];
      for (int draw = 0; draw < kDraws; ++draw) {
        const int check = checks[random.between(i + 1, last)];
        if (std::ranges::count(variable.checks, check) > 0) continue;
        if (chosen < 0 || bits_of_check_[check].size() < bits_of_check_[chosen].size()) chosen = check;
      }
    }
    for (const int check : variable.checks) {
      if (check >= 0) bits_of_check_[check].push_back(variable.bit);
    }
    variables_.push_back(variable);
  }
}

Syndromes SyndromeCode::encode(ByteView bits) const {
  Syndromes syndromes{Bytes(bits.size()), crc_of(bits)};
  for (const Variable& variable : variables_) {
    for (const int check : variable.checks) {
      if (check >= 0) syndromes.accumulated[check] ^= bits[variable.bit];
    }
  }
  for (size_t i = 1; i < bits.size(); ++i) syndromes.accumulated[i] ^= syndromes.accumulated[i - 1];
  return syndromes;
}

// It reads only the sums that `level` requests have brought.
SyndromeCode::Graph SyndromeCode::graph_at(int level, const Syndromes& syndromes) const {
  Graph graph;
  Bytes odd(variables_.size());  // a bit that is in a merged check twice drops out of it
  uint8_t last_sum = 0;
  for (size_t check = 0, first = 0; check < bits_of_check_.size(); ++check) {
    for (const int bit : bits_of_check_[check]) odd[bit] ^= 1;
    if (request_of(bits_of_check_.size() - 1 - check) >= level) continue;
    const size_t first_edge = graph.bits.size();
    for (; first <= check; ++first) {
      for (const int bit : bits_of_check_[first]) {
        if (odd[bit] != 0) graph.bits.push_back(bit);
        odd[bit] = 0;
      }
    }
    const uint8_t sum = syndromes.accumulated[check];
    graph.checks.push_back({first_edge, graph.bits.size(), static_cast<uint8_t>(sum ^ last_sum)});
    last_sum = sum;
  }
  return graph;
}

Bytes SyndromeCode::solve(const Syndromes& syndromes) const {
  Bytes parities(variables_.size());
  std::adjacent_difference(syndromes.accumulated.begin(), syndromes.accumulated.end(), parities.begin(),
                           [](uint8_t sum, uint8_t last) { return static_cast<uint8_t>(sum ^ last); });
  Bytes bits(variables_.size());
  for (const Variable& variable : variables_) {
    bits[variable.bit] = parities[variable.checks[0]];
    for (const int check : variable.checks) {
      if (check >= 0) parities[check] ^= bits[variable.bit];
    }
  }
  return bits;
}

SyndromeDecoding SyndromeCode::decode(std::span<const float> odds, const Syndromes& syndromes) const {
  SyndromeDecoding decoding{Bytes(odds.size())};
  // No code does with less than the entropy, so the first request is for that much.
  for (int level = std::max(1, static_cast<int>(mean_entropy(odds) * kLevels)); level < kLevels; ++level) {
    const Graph graph = graph_at(level, syndromes);
    const int sent = kCrcBits + static_cast<int>(graph.checks.size());
    if (sent == decoding.bits_sent) continue;  // a short code gains no sum at some levels
    decoding.bits_sent = sent;
    ++decoding.requests;
    std::vector<float> beliefs(odds.begin(), odds.end());
    if (!graph.propagate(beliefs)) continue;
    std::ranges::transform(beliefs, decoding.bits.begin(),
                           [](float zero) -> uint8_t { return zero < 1 ? 1 : 0; });
    if (crc_of(decoding.bits) == syndromes.crc) return decoding;
  }
  return {solve(syndromes), kCrcBits + static_cast<int>(odds.size()), decoding.requests + 1};
}

}  // namespace airpane::lab
