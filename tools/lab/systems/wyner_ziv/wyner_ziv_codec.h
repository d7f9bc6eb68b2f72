// Transform-domain Wyner-Ziv coding of one plane. The encoder never looks at another frame.
//   encoder: DCT -> bands -> quantiser -> bit planes -> syndromes
//   decoder: side information -> each bit's odds -> syndromes, as needed -> the centroid of each interval
#pragma once

#include "common/base/units.h"
#include "tools/lab/systems/wyner_ziv/reversible_dct.h"
#include "tools/lab/systems/wyner_ziv/side_information.h"
#include "tools/lab/systems/wyner_ziv/syndrome_code.h"

namespace airpane::lab {

struct WynerZivBand {
  int lowest = 0;  // of its quantised values; the planes are of the distance from this
  int highest = 0;
  std::vector<Syndromes> planes;  // the highest bit first
};

struct WynerZivFrame {
  int step = 1;  // 1 is exact
  std::array<WynerZivBand, kBands> bands;
};

struct WynerZivDecoding {
  SamplePlane plane;
  DataSize size;   // what the decoder asked for, and the headers
  DataSize ideal;  // the sum of -log2 p over the bits: a bound for any code with these odds
  int requests = 0;
};

class WynerZivCodec {
 public:
  explicit WynerZivCodec(Size size) : code_(blocks_in(size)) {}

  WynerZivFrame encode(const SamplePlane& plane, int step) const;
  WynerZivDecoding decode(const WynerZivFrame& frame, const SideInformation& side) const;
  // What decode() would give as `ideal`, far sooner, as it is told the bits.
  static DataSize ideal_size(const SamplePlane& plane, int step, const SideInformation& side);

 private:
  SyndromeCode code_;
};

}  // namespace airpane::lab
