#include "common/secure/code_strength.h"

#include <algorithm>
#include <string>

#include "common/secure/pairing_text.h"

namespace airpane::secure {
namespace {

// Each guess costs one scrypt, so this many bits keep a thousand cores busy for months.
constexpr double kLeastBits = 40;
constexpr double kBitsOfSymbol = 5;
constexpr double kBitsOfDigit = 3.3;
// About the entropy of English text.
constexpr double kBitsInPattern = 1.3;
// Shorter patterns come about by chance in a random code.
constexpr size_t kShortestPattern = 4;

bool has_part(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
bool is_numeral(char symbol) { return symbol >= '0' && symbol <= '9'; }

// Whether the symbol at `at` is likely after the one before it.
bool follows_pattern(std::string_view code, size_t at) {
  constexpr std::string_view kRuns = "abcdefghijklmnopqrstuvwxyz 01234567890 qwertyuiop asdfghjkl zxcvbnm";
  constexpr std::string_view kConsonantPairs =
      "bl br ch ck cl cr ct dr fl fr gh gl gr ht ld lt mb mp nc nd nf ng nk ns nt ph pl pr rc rd rg rk rm rn "
      "rp rs rt sc sh sk sp st sw th tr ts wh";
  const std::string_view pair = code.substr(at - 1, 2);
  const bool letters = std::ranges::all_of(pair, [](char symbol) { return symbol >= 'a' && symbol <= 'z'; });
  if (letters && (pair.find_first_of("aeiouy") != std::string_view::npos || has_part(kConsonantPairs, pair)))
    return true;
  return pair[0] == pair[1] || has_part(kRuns, pair) || has_part(kRuns, std::string{pair[1], pair[0]}) ||
         has_part(code.substr(0, at), pair);
}

double estimated_bits(std::string_view code) {
  double bits = 0;
  for (size_t start = 0, end = 0; start < code.size(); start = end) {
    for (end = start + 1; end < code.size() && follows_pattern(code, end);) ++end;
    for (size_t at = start; at < end; ++at) {
      const bool in_pattern = at > start && end - start >= kShortestPattern;
      const bool in_number = at > 0 && is_numeral(code[at]) && is_numeral(code[at - 1]);
      bits += in_pattern ? kBitsInPattern : in_number ? kBitsOfDigit : kBitsOfSymbol;
    }
  }
  return bits;
}

}  // namespace

bool is_weak_code(std::string_view typed) {
  if (normalise_code(typed).size() < kCodeSymbols) return true;
  std::string code;
  for (const char symbol : typed) {
    if (!has_part(" -_", {&symbol, 1}))
      code += static_cast<char>(std::tolower(static_cast<unsigned char>(symbol)));
  }
  const bool only_digits = std::ranges::all_of(code, is_numeral);
  // Twelve digits are most often a date or a telephone number.
  return estimated_bits(code) < kLeastBits + (only_digits ? 2 * kBitsOfDigit : 0);
}

}  // namespace airpane::secure
