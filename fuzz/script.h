// A fuzz input as a list of steps for a state machine:  action (1) | value (1) | length (2) | bytes
// Any input is a valid script, and the byte order is fixed, so that seeds can be written.
#pragma once

#include <algorithm>
#include <vector>

#include "common/base/bytes.h"

namespace airpane::fuzz {

struct Step {
  uint8_t action = 0;
  uint8_t value = 0;
  Bytes bytes;  // a copy, so that AddressSanitizer sees a read past its end
};

inline constexpr size_t kStepHeaderBytes = 4;

inline std::vector<Step> read_script(ByteView input, size_t most_steps) {
  constexpr size_t kLengthLimit = 2048;  // beyond any datagram, without one step swallowing the rest
  std::vector<Step> steps;
  while (input.size() >= kStepHeaderBytes && steps.size() < most_steps) {
    const ByteView rest = input.subspan(kStepHeaderBytes);
    const ByteView bytes =
        rest.first(std::min((input[2] * size_t{256} + input[3]) % kLengthLimit, rest.size()));
    steps.push_back({input[0], input[1], Bytes(bytes.begin(), bytes.end())});
    input = rest.subspan(bytes.size());
  }
  return steps;
}

inline Bytes write_script(const std::vector<Step>& steps) {
  Bytes input;
  for (const Step& step : steps) {
    const size_t length = step.bytes.size();
    input.insert(input.end(),
                 {step.action, step.value, static_cast<uint8_t>(length >> 8), static_cast<uint8_t>(length)});
    input.insert(input.end(), step.bytes.begin(), step.bytes.end());
  }
  return input;
}

}  // namespace airpane::fuzz
