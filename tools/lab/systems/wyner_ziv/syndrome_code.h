// A rate-adaptive LDPC code for Slepian-Wolf coding (LDPCA). The encoder accumulates a bit plane's
// syndromes. Any two of those sums give the parity of all the checks between them, so each further
// one that the decoder asks for splits a check in two.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/base/bytes.h"

namespace airpane::lab {

// What the encoder keeps of a plane, in case it is asked.
struct Syndromes {
  Bytes accumulated;  // a bit in each byte
  uint16_t crc = 0;
};

struct SyndromeDecoding {
  Bytes bits;
  int bits_sent = 0;  // with the CRC
  int requests = 0;
};

class SyndromeCode {
 public:
  // The graph is the same for a length, at both ends.
  explicit SyndromeCode(int length);

  // A bit in each byte.
  Syndromes encode(ByteView bits) const;
  // `odds` are those of a 0 against a 1. It asks for syndromes until its answer meets them and the CRC.
  SyndromeDecoding decode(std::span<const float> odds, const Syndromes& syndromes) const;

 private:
  static constexpr int kDegree = 3;
  struct Variable {
    int bit = 0;
    std::array<int, kDegree> checks{};  // the first is in no later variable; -1 for none
  };
  struct Graph;

  Graph graph_at(int level, const Syndromes& syndromes) const;
  Bytes solve(const Syndromes& syndromes) const;

  std::vector<Variable> variables_;
  std::vector<std::vector<int>> bits_of_check_;
};

}  // namespace airpane::lab
