#include "tools/lab/emulator/number_table.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "tools/lab/emulator/timestamp.h"

namespace airpane::lab {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kDigits = "0123456789";

bool is_row(const TextLine& line) { return !is_comment(line.text) && !is_filler(line.text); }

Cells filled_cells(std::string_view row, char delimiter) {
  Cells cells = split_cells(row, delimiter);
  std::erase(cells, "");
  return cells;
}

// A title may hold numbers too, but goes on in words, and the next line is not like it.
bool starts_data(std::span<const TextLine> lines) {
  const std::string_view row = row_text(lines[0]);
  const char delimiter = delimiter_of(row);
  const Cells cells = filled_cells(row, delimiter);
  const auto values = std::ranges::count_if(cells, is_value);
  if (values == 0) return false;
  const auto next = std::ranges::find_if(lines.subspan(1), is_row);
  const Cells below = next == lines.end() ? cells : filled_cells(row_text(*next), delimiter);
  if (std::ranges::none_of(below, is_value) && values < 2) return false;
  if (!is_value(cells[0])) return values >= 2 && std::ranges::count_if(below, is_value) >= 2;
  if (values == 1 && read_timestamp(cells[0])) return delimiter != ' ' && cells.size() > 1;
  return delimiter != ' ' || cells.size() <= 2 || is_value(cells[1]);
}

// A first row that has lost a value must not pass for a title or a header.
bool is_broken_row(std::span<const TextLine> lines, bool follows_text) {
  const auto next = std::ranges::find_if(lines.subspan(1), is_row);
  if (next == lines.end()) return false;
  const char delimiter = delimiter_of(row_text(*next));
  if (std::ranges::count_if(split_cells(row_text(*next), delimiter), is_value) < 2) return false;
  const Cells cells = split_cells(row_text(lines[0]), delimiter);
  if (delimiter == ' ') return follows_text && !cells.empty() && is_value(cells[0]);
  return std::ranges::any_of(cells, is_value) &&
         (follows_text || row_text(lines[0]).find(delimiter) != kNowhere);
}

// Whether `mark` could be parting thousands, as in 1,234 or 12.345.678,9.
bool groups_thousands(std::string_view cell, char mark) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  size_t at = cell.find_first_not_of(kDigits);
  if (at == kNowhere || at == 0 || at > 3 || cell[0] == '0' || cell[at] != mark) return false;
  for (; at < cell.size() && cell[at] == mark; at += 4) {
    if (std::min(cell.find_first_not_of(kDigits, at + 1), cell.size()) != at + 4) return false;
  }
  return cell.find(mark, at) == kNowhere && cell.find_first_of("eE") == kNowhere;
}

constexpr char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

}  // namespace

Failure line_failure(const TextLine& line, std::string_view problem) {
  constexpr size_t kShown = 60;
  std::string shown(line.text.substr(0, kShown));
  std::ranges::replace(shown, '\t', ' ');
  std::ranges::replace(shown, '\0', '?');
  return Failure("line {}: {}: '{}{}'", line.number, problem, shown, line.text.size() > kShown ? "..." : "");
}

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

NumberTable::NumberTable(std::span<const TextLine> lines, std::optional<char> decimal_mark)
    : decimal_mark_(decimal_mark) {
  for (bool follows_text = false; !lines.empty(); lines = lines.subspan(1)) {
    if (is_row(lines[0]) && (starts_data(lines) || is_broken_row(lines, std::exchange(follows_text, true))))
      break;
    if (!is_filler(lines[0].text)) preamble_.push_back(lines[0]);
  }
  const auto header = std::find_if(preamble_.rbegin(), preamble_.rend(), is_row);
  const bool has_header = header != preamble_.rend();
  // Joined files repeat their header.
  std::ranges::copy_if(lines, std::back_inserter(rows_), [&](const TextLine& line) {
    return is_row(line) && !(has_header && line.text == header->text);
  });
  if (rows_.empty())
    throw has_header ? line_failure(*header, "no line up to here starts with a number")
                     : Failure("it is empty");
  delimiter_ = delimiter_of(row_text(rows_[0]));
  if (rows_.size() > 1 && std::ranges::count_if(split_cells(row_text(rows_[0]), delimiter_), is_value) < 2)
    delimiter_ = delimiter_of(row_text(rows_[1]));
  split_rows();
  padded_ = tabs_are_padding();
  if (padded_) split_rows();
  if (!decimal_mark_) find_decimal_mark();
}

void NumberTable::split_rows() {
  cells_.clear();
  starts_ = {0};
  columns_ = 0;
  for (const TextLine& line : rows_) {
    const Cells cells = (padded_ ? filled_cells : split_cells)(row_text(line), delimiter_);
    cells_.insert(cells_.end(), cells.begin(), cells.end());
    starts_.push_back(cells_.size());
    columns_ = std::max(columns_, cells.size());
  }
}

// They are if every line has as many filled cells, but not the same number of tabs.
bool NumberTable::tabs_are_padding() const {
  if (delimiter_ != '\t') return false;
  std::vector<TextLine> lines = rows_;
  if (!preamble_.empty() && preamble_.back().text.find('\t') != kNowhere) lines.push_back(preamble_.back());
  const size_t filled = filled_cells(row_text(rows_[0]), '\t').size();
  bool uneven = false;
  for (const TextLine& line : lines) {
    if (filled_cells(row_text(line), '\t').size() != filled) return false;
    uneven |= split_cells(row_text(line), '\t').size() != width(0);
  }
  return uneven;
}

std::vector<size_t> NumberTable::filled_columns() const {
  std::vector<bool> filled(columns_);
  for (size_t row = 0; row < rows(); ++row) {
    for (size_t column = 0; column < width(row); ++column) {
      if (!cell(row, column).empty()) filled[column] = true;
    }
  }
  std::vector<size_t> columns;
  for (size_t column = 0; column < columns_; ++column) {
    if (filled[column]) columns.push_back(column);
  }
  return columns;
}

std::string_view NumberTable::cell(size_t row, size_t column) const {
  return column < width(row) ? cells_[starts_[row] + column] : "";
}

void NumberTable::find_decimal_mark() {
  for (const std::string_view cell : cells_) {
    const size_t last = cell.find_last_of(".,");
    if (last == kNowhere || !looks_like_number(cell)) continue;
    const char mark = cell[last];
    const bool groups = groups_thousands(without_spacers(cell), mark);
    const auto count = std::ranges::count(cell, mark);
    // With several marks and no groups, it is a date or an address; and so is 192.168.100.200.
    if (count == 1 && !groups) decimal_mark_ = mark;
    if (count == 2 && groups) decimal_mark_ = other_mark(mark);
    if (decimal_mark_) return;
  }
  const bool has_commas = std::ranges::any_of(
      cells_, [](std::string_view cell) { return cell.find(',') != kNowhere && looks_like_number(cell); });
  // Mahimahi's one column is whole numbers.
  if (columns_ == 1 || (!has_commas && !points_may_group())) decimal_mark_ = '.';
}

// Semicolons go with decimal commas. Elsewhere, "800" beside "12.500" gives it away: a fixed number of
// decimals would be in both, and the shortest form would not end in 0.
bool NumberTable::points_may_group() const {
  if (delimiter_ == ';' || delimiter_ == ',') return delimiter_ == ';';
  std::vector<bool> whole(columns_), padded(columns_);
  for (size_t row = 0; row < rows(); ++row) {
    for (size_t column = 0; column < width(row); ++column) {
      const std::string_view text = cell(row, column);
      if (!text.empty() && text.find_first_not_of(kDigits) == kNowhere) whole[column] = true;
      if (groups_thousands(text, '.') && text.ends_with('0')) padded[column] = true;
      if (whole[column] && padded[column]) return true;
    }
  }
  return false;
}

long double NumberTable::number(size_t row, size_t column) const {
  std::string text = without_spacers(cell(row, column));
  if (text.empty()) throw line_failure(line(row), fmt::format("column {} is empty", column + 1));
  if (const size_t mark = text.find_first_of(".,");
      !decimal_mark_ && mark != kNowhere && looks_like_number(text)) {
    throw line_failure(line(row), fmt::format("the {} in {} may mark decimals or thousands; say which with "
                                              "--trace-decimal point or comma",
                                              text[mark] == ',' ? "comma" : "point", text));
  }
  const char decimal = decimal_mark_.value_or('.');
  const char grouping = other_mark(decimal);
  const bool mixed = text.find(grouping) != kNowhere && !groups_thousands(text, grouping);
  std::erase(text, grouping);
  std::ranges::replace(text, decimal, '.');
  if (!plain_number(text))
    throw line_failure(line(row), fmt::format("column {} is not a number", column + 1));
  if (mixed)
    throw line_failure(line(row), fmt::format("other numbers have '{}' as their decimal mark", decimal));
  long double value = 0;
  std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), text.data() + text.size(), value);
  return value;
}

}  // namespace airpane::lab
