#include "common/secure/pairing_text.h"

#include "common/base/errors.h"
#include "common/base/text.h"
#include "common/secure/keys.h"

namespace airpane::secure {
namespace {

// The length of the space or dash that starts `text`, or 0. Mail and chat programs add the odd ones.
size_t separator_length(std::string_view text) {
  for (const std::string_view separator :
       {" ", "\t", "\r", "\n", "-", "_", "\u00a0", "\u00ad", "\u2009", "\u200b", "\u2010", "\u2011", "\u2012",
        "\u2013", "\u2014", "\u202f", "\u2212", "\u3000", "\ufeff"}) {
    if (text.starts_with(separator)) return separator.size();
  }
  return 0;
}

char plain_symbol(char typed) {
  const char lower = typed >= 'A' && typed <= 'Z' ? static_cast<char>(typed - 'A' + 'a') : typed;
  if (lower == 'o') return '0';
  if (lower == 'i' || lower == 'l' || lower == '|') return '1';
  return lower == 'u' ? 'v' : lower;
}

}  // namespace

std::string random_code() {
  constexpr std::string_view kAlphabet = "0123456789abcdefghjkmnpqrstvwxyz";  // Crockford's base 32
  constexpr size_t kGroup = 4;
  const auto draws = random_value<std::array<uint8_t, kCodeSymbols>>();
  std::string code;
  for (size_t i = 0; i < draws.size(); ++i) {
    if (i > 0 && i % kGroup == 0) code += '-';
    code += kAlphabet[draws[i] % kAlphabet.size()];
  }
  return code;
}

std::string normalise_code(std::string_view typed) {
  if (typed.size() > kMaxCodeBytes) throw UsageError("a code has at most {} characters", kMaxCodeBytes);
  std::string code;
  while (!typed.empty()) {
    const size_t skipped = separator_length(typed);
    if (skipped == 0) code += plain_symbol(typed.front());
    typed.remove_prefix(std::max<size_t>(skipped, 1));
  }
  if (code.empty()) throw UsageError("the code is empty; one looks like k7fm-2xqp-9hda");
  return code;
}

std::string tidy_name(std::string_view name) {
  name.remove_prefix(std::min(name.find_first_not_of(' '), name.size()));
  std::string tidy = printable(name);
  if (tidy.size() > kMaxNameBytes) {
    size_t end = kMaxNameBytes;
    while ((tidy[end] & 0xc0) == 0x80) --end;
    tidy.resize(end);
  }
  tidy.erase(tidy.find_last_not_of(' ') + 1);
  return tidy.empty() ? "unnamed" : tidy;
}

}  // namespace airpane::secure
