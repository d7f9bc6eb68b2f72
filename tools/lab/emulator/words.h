#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace airpane::lab {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
std::string lower_case(std::string_view text);

// Runs of letters or of digits, parted at camelCase too. Of all else, only "/" and "%" are kept.
std::vector<std::string> split_words(std::string_view text);

}  // namespace airpane::lab
