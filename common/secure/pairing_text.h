// What people read and type when they pair: codes and names.
#pragma once

#include <string>
#include <string_view>

namespace airpane::secure {

inline constexpr size_t kCodeSymbols = 12;  // of 5 bits each
inline constexpr size_t kMaxCodeBytes = 256;
inline constexpr size_t kMaxNameBytes = 63;  // a DNS label, so that it can be advertised

// Like k7fm-2xqp-9hda.
std::string random_code();

// The form that is compared: lower case, without spaces or dashes, with o as 0, i and l as 1, and u
// as v. Throws UsageError if nothing is left, or if it is too long.
std::string normalise_code(std::string_view typed);

// Printable, trimmed, never empty, and cut to kMaxNameBytes between characters.
std::string tidy_name(std::string_view name);

}  // namespace airpane::secure
