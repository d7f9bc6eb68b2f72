#include "common/secure/guess_limiter.h"

namespace airpane::secure {

GuessLimiter::Guesser* GuessLimiter::find(Instant now, const net::Endpoint& from) {
  for (Guesser& guesser : guessers_) {
    const bool remembered = guesser.next_guess > now - kMemory;
    if (remembered && guesser.host.address == from.address && guesser.host.scope == from.scope)
      return &guesser;
  }
  return nullptr;
}

GuessLimiter::Verdict GuessLimiter::judge(Instant now, const net::Endpoint& from, const Token& proof) {
  const Guesser* guesser = find(now, from);
  if (guesser != nullptr && guesser->last_proof == proof) return Verdict::kKnownWrong;
  const bool over_cap = paid_off_ > now + (kOverallBurst - 1) * kOverallInterval;
  return over_cap || (guesser != nullptr && now < guesser->next_guess) ? Verdict::kTooSoon
                                                                       : Verdict::kCheckIt;
}

void GuessLimiter::record_wrong(Instant now, const net::Endpoint& from, const Token& proof) {
  paid_off_ = std::max(paid_off_, now) + kOverallInterval;
  Guesser* guesser = find(now, from);
  const Duration wait = guesser == nullptr ? kFirstWait : std::min(2 * guesser->wait, kLongestWait);
  if (guesser == nullptr) guesser = &*std::ranges::min_element(guessers_, {}, &Guesser::next_guess);
  *guesser = {.host = from, .last_proof = proof, .wait = wait, .next_guess = now + wait};
}

}  // namespace airpane::secure
