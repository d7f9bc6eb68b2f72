// A table of numbers in text, whatever its delimiter, quotes, comments, title and decimal mark.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/errors.h"
#include "tools/lab/emulator/table_row.h"

namespace airpane::lab {

// "line 7: PROBLEM: 'the line's start'"
Failure line_failure(const TextLine& line, std::string_view problem);

// Finite, with a decimal point, and with nothing around it.
std::optional<double> plain_number(std::string_view text);

// Every method throws Failure with the line's number. The lines' text must outlive the table.
class NumberTable {
 public:
  // With no `decimal_mark`, the numbers must show it.
  explicit NumberTable(std::span<const TextLine> lines, std::optional<char> decimal_mark = std::nullopt);

  // Titles, comments and the header: all that stands above the first row.
  const std::vector<TextLine>& preamble() const { return preamble_; }
  char delimiter() const { return delimiter_; }
  // Whether runs of tabs only line the columns up, and stand for no empty cells.
  bool is_padded() const { return padded_; }
  size_t columns() const { return columns_; }
  // Those that have something in some row.
  std::vector<size_t> filled_columns() const;
  size_t rows() const { return rows_.size(); }
  const TextLine& line(size_t row) const { return rows_[row]; }
  // How many cells the row has, up to the last that is filled.
  size_t width(size_t row) const { return starts_[row + 1] - starts_[row]; }
  std::string_view cell(size_t row, size_t column) const;
  // It has the digits for nanoseconds since 1970.
  long double number(size_t row, size_t column) const;

 private:
  void split_rows();
  bool tabs_are_padding() const;
  void find_decimal_mark();
  bool points_may_group() const;

  char delimiter_ = ',';
  bool padded_ = false;
  std::optional<char> decimal_mark_;
  size_t columns_ = 0;
  std::vector<TextLine> preamble_;
  std::vector<TextLine> rows_;
  Cells cells_;
  std::vector<size_t> starts_;  // of each row in cells_, and of the one after the last
};

}  // namespace airpane::lab
