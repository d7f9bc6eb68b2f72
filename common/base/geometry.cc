#include "common/base/geometry.h"

#include <algorithm>
#include <charconv>

#include "common/base/errors.h"

namespace airpane {

Size parse_size(std::string_view text) {
  const auto read = [](std::string_view digits, int& value) {
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return error == std::errc{} && end == digits.data() + digits.size();
  };
  if (text == "4k" || text == "4K") text = "2160p";
  if (text == "8k" || text == "8K") text = "4320p";
  const size_t cross = text.find_first_of("xX");
  const bool counts_lines = text.ends_with('p') || text.ends_with('P');
  Size size;
  if (counts_lines && read(text.substr(0, text.size() - 1), size.height)) {
    // 16:9, to the nearest even width: 480p is 854x480.
    size.width = (std::clamp(size.height, 0, kLargestPicture.width) * 16 + 9) / 18 * 2;
  } else if (cross == std::string_view::npos || !read(text.substr(0, cross), size.width) ||
             !read(text.substr(cross + 1), size.height)) {
    throw UsageError("'{}' is not a size in pixels, such as 1920x1080 or 1080p", text);
  }
  if (!is_supported(size)) {
    throw UsageError("the size {} is outside 1x1 to {}x{}", text, kLargestPicture.width,
                     kLargestPicture.height);
  }
  return size;
}

}  // namespace airpane
