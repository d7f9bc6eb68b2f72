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
  if (guesser == nullptr) return Verdict::kCheckIt;
  if (guesser->last_proof == proof) return Verdict::kKnownWrong;
  return now < guesser->next_guess ? Verdict::kTooSoon : Verdict::kCheckIt;
}

void GuessLimiter::record_wrong(Instant now, const net::Endpoint& from, const Token& proof) {
  Guesser* guesser = find(now, from);
  const Duration wait = guesser == nullptr ? kFirstWait : std::min(2 * guesser->wait, kLongestWait);
  if (guesser == nullptr) guesser = &*std::ranges::min_element(guessers_, {}, &Guesser::next_guess);
  *guesser = {.host = from, .last_proof = proof, .wait = wait, .next_guess = now + wait};
}

}  // namespace airpane::secure
