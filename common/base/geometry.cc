#include "common/base/geometry.h"

#include <charconv>

#include "common/base/errors.h"

namespace airpane {

Size parse_size(std::string_view text) {
  const auto read = [](std::string_view digits, int& value) {
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return error == std::errc{} && end == digits.data() + digits.size();
  };
  const size_t cross = text.find_first_of("xX");
  Size size;
  if (cross == std::string_view::npos || !read(text.substr(0, cross), size.width) ||
      !read(text.substr(cross + 1), size.height)) {
    throw UsageError("'{}' is not a size: write WIDTHxHEIGHT, such as 1920x1080", text);
  }
  if (!is_supported(size)) {
    throw UsageError("the size {} is outside 1x1 to {}x{}", text, kLargestPicture.width,
                     kLargestPicture.height);
  }
  return size;
}

}  // namespace airpane
