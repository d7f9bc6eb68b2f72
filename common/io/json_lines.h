// Statistics files: one flat JSON object on each line.
//   writer.write(JsonLine().add("frame", 7).add("encode_ms", 1500us).add("restoring", false));
#pragma once

#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/time.h"
#include "common/io/file_writer.h"

namespace airpane::io {

// Keys are written as they are, so they must need no escaping.
class JsonLine {
 public:
  JsonLine();

  template <std::integral Integer>
  JsonLine& add(std::string_view key, Integer value) {
    if constexpr (std::same_as<Integer, bool>) return add_raw(key, value ? "true" : "false");
    return add_integer(key, static_cast<int64_t>(value));
  }
  // Rounded to six decimals. Infinity and NaN, which JSON lacks, become null.
  JsonLine& add(std::string_view key, double value);
  // In milliseconds, rounded to the microsecond.
  JsonLine& add(std::string_view key, Duration value);
  // Passes through printable().
  JsonLine& add(std::string_view key, std::string_view text);

  // With its closing brace and newline.
  std::string_view text() const { return text_; }

 private:
  JsonLine& add_integer(std::string_view key, int64_t value);
  JsonLine& add_raw(std::string_view key, std::string_view json);

  std::string text_;
};

class JsonLinesWriter : public FileWriter {
 public:
  using FileWriter::FileWriter;

  void write(const JsonLine& line);
};

}  // namespace airpane::io
