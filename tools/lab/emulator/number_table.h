// A table of numbers in text, whatever its delimiter, quotes, comments, title and decimal mark.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/errors.h"
#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

// "line 7: PROBLEM: 'the line's start'"
Failure line_failure(const TextLine& line, std::string_view problem);

// Finite, with a decimal point, and with nothing around it.
std::optional<double> plain_number(std::string_view text);

// Every method throws Failure with the line's number. The lines' text must outlive the table.
class NumberTable {
 public:
  explicit NumberTable(std::span<const TextLine> lines);

  // In lower case; empty if the table has none.
  const std::vector<std::string>& headings() const { return headings_; }
  size_t columns() const { return columns_; }
  size_t rows() const { return rows_.size(); }
  const TextLine& line(size_t row) const { return rows_[row]; }
  double number(size_t row, size_t column) const;

 private:
  void read_headings(const TextLine& line);
  void read_row(const TextLine& line);
  void find_decimal_mark();

  char delimiter_ = ',';
  std::optional<char> decimal_mark_;
  size_t columns_ = 0;
  std::vector<std::string> headings_;
  std::vector<TextLine> rows_;
  std::vector<std::string> cells_;
};

}  // namespace airpane::lab
