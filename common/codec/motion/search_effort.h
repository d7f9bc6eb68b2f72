#pragma once

namespace airpane::codec {

struct SearchEffort {
  int range = 32;  // lambda: how far a vector may reach in each direction, in pixels; 0 for no search
  bool sub_pixel = true;

  constexpr bool operator==(const SearchEffort&) const = default;
};

inline constexpr int kLongestSearchRange = 512;

}  // namespace airpane::codec
