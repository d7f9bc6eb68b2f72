#pragma once

#include <string_view>

namespace airpane::secure {

// A rough judgement, with no dictionary: short codes are weak, and so are longer ones that are mostly
// words, repeats or runs of the alphabet or the keyboard. Throws UsageError if `typed` cannot be a code.
bool is_weak_code(std::string_view typed);

}  // namespace airpane::secure
