#include "common/io/json_lines.h"

#include <fmt/format.h>

#include <cmath>

#include "common/base/text.h"

namespace airpane::io {
namespace {

constexpr std::string_view kLineEnd = "}\n";
constexpr size_t kUsualLineBytes = 512;

}  // namespace

JsonLine::JsonLine() {
  text_.reserve(kUsualLineBytes);
  text_.append("{").append(kLineEnd);
}

JsonLine& JsonLine::add(std::string_view key, double value) {
  if (!std::isfinite(value)) return add_raw(key, "null");
  const double millionths = std::round(value * 1e6);
  return add_raw(key, fmt::format("{}", std::isfinite(millionths) ? millionths / 1e6 : value));
}

JsonLine& JsonLine::add(std::string_view key, Duration value) {
  return add(key, to_ms(std::chrono::round<std::chrono::microseconds>(value)));
}

JsonLine& JsonLine::add(std::string_view key, std::string_view text) {
  std::string quoted = "\"";
  for (const char character : printable(text)) {
    if (character == '"' || character == '\\') quoted += '\\';
    quoted += character;
  }
  return add_raw(key, quoted + '"');
}

JsonLine& JsonLine::add_integer(std::string_view key, int64_t value) {
  return add_raw(key, std::to_string(value));
}

JsonLine& JsonLine::add_raw(std::string_view key, std::string_view json) {
  text_.resize(text_.size() - kLineEnd.size());
  text_.append(text_.size() > 1 ? ",\"" : "\"").append(key).append("\":").append(json).append(kLineEnd);
  return *this;
}

void JsonLinesWriter::write(const JsonLine& line) {
  FileWriter::write(ByteView(reinterpret_cast<const uint8_t*>(line.text().data()), line.text().size()));
}

}  // namespace airpane::io
