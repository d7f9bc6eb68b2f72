// Slows guessing at the code: after a wrong one, that address must wait before the next is looked at.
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

  // When full, the one whose wait ended first gives way: no address ever pays for another's guesses.
  std::array<Guesser, 256> guessers_{};
};

}  // namespace airpane::secure
