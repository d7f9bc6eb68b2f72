#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

constexpr bool is_capital(char letter) { return letter >= 'A' && letter <= 'Z'; }
constexpr bool is_small(char letter) { return letter >= 'a' && letter <= 'z'; }
constexpr bool is_letter(char letter) {
  return is_capital(letter) || is_small(letter) || static_cast<unsigned char>(letter) >= 0x80;
}

bool continues_word(char before, char letter) {
  if (is_digit(letter)) return is_digit(before);
  return is_letter(before) && is_letter(letter) && !(is_small(before) && is_capital(letter));
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (is_capital(letter)) letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words;
  char before = ' ';
  for (size_t at = 0; at < text.size(); ++at) {
    char letter = text[at];
    if (text.substr(at).starts_with("\u00a0")) letter = ' ', ++at;
    if (continues_word(before, letter)) {
      words.back() += letter;
    } else if (is_letter(letter) || is_digit(letter) || letter == '/' || letter == '%') {
      words.emplace_back(1, letter);
    }
    before = letter;
  }
  return words;
}

}  // namespace airpane::lab
