// Text files as editors, spreadsheets and Windows shells save them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace airpane::lab {

struct TextLine {
  size_t number = 0;      // from 1
  std::string_view text;  // trimmed, and not empty
  size_t indent = 0;      // the bytes that were trimmed from its start
};

// All of a file is held in memory. This much is over five hours of either end's statistics at 60 Hz.
inline constexpr size_t kLargestFileMebibytes = 512;

// Throws Failure if it cannot be read, or is larger than that.
std::string read_whole_file(const std::string& path);
// From UTF-16 or UTF-32 if that is what it is, and without byte-order marks.
std::string to_utf8(std::string content);
// Lines end in LF, CRLF or CR.
std::vector<TextLine> split_lines(std::string_view text);
std::string_view trimmed(std::string_view text);

}  // namespace airpane::lab
