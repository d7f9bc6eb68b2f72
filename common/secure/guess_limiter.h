// Slows guessing at the code: after a wrong one, that address must wait before the next is looked at.
// One host can have many addresses, so there is a cap on all of them together too.
#pragma once

#include <array>

#include "common/base/time.h"
#include "common/net/endpoint.h"
#include "common/secure/keys.h"

namespace airpane::secure {

class GuessLimiter {
 public:
  enum class Verdict { kCheckIt, kKnownWrong, kTooSoon };

  static constexpr Duration kFirstWait = 250ms;
  // Short enough for someone who mistypes again and again to be told within 5 s.
  static constexpr Duration kLongestWait = 2s;
  static constexpr Duration kMemory = 60s;
  // Enough for a roomful of people who mistype at once; after that, one in each interval.
  static constexpr int kOverallBurst = 30;
  static constexpr Duration kOverallInterval = 1s;

  // `proof` tells a resent guess from a new one.
  Verdict judge(Instant now, const net::Endpoint& from, const Token& proof);
  void record_wrong(Instant now, const net::Endpoint& from, const Token& proof);

 private:
  struct Guesser {
    net::Endpoint host;
    Token last_proof{};
    Duration wait{};
    Instant next_guess = Instant::min();
  };

  Guesser* find(Instant now, const net::Endpoint& from);

  // When full, the one whose wait ended first gives way.
  std::array<Guesser, 256> guessers_{};
  Instant paid_off_ = Instant::min();  // when all wrong guesses so far will have had their interval
};

}  // namespace airpane::secure
