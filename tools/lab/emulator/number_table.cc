#include "tools/lab/emulator/number_table.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace airpane::lab {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kDigits = "0123456789";

bool is_comment(std::string_view text) {
  const auto starts = [&](const char* start) { return text.starts_with(start); };
  constexpr std::array kSpreadsheetErrors{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  constexpr std::array kCommentMarks{"#", "\"#", "//", "%", "```"};
  return std::ranges::any_of(kCommentMarks, starts) && std::ranges::none_of(kSpreadsheetErrors, starts);
}

bool is_empty_row(std::string_view text) { return text.find_first_not_of(",;|\t\" ") == kNowhere; }

std::string_view without_comment(std::string_view text) {
  return trimmed(text.substr(0, std::min(text.find('#', 1), text.find("//"))));
}

// Some languages part thousands with a no-break space, or with an apostrophe.
std::string without_spacers(std::string_view cell) {
  std::string text(cell);
  for (const std::string_view spacer : {"\xc2\xa0", "\xe2\x80\xaf", " ", "'"}) {
    for (size_t at = text.find(spacer); at != kNowhere; at = text.find(spacer, at + 1)) {
      const size_t group = at + spacer.size();
      if (std::min(text.find_first_not_of(kDigits, group), text.size()) == group + 3)
        text.erase(at, spacer.size());
    }
  }
  return text;
}

bool looks_like_number(std::string_view cell) {
  return cell.find_first_of(kDigits) != kNowhere && cell.find_first_not_of("0123456789.,+-eE") == kNowhere;
}

std::string_view unquoted(std::string_view cell) {
  const bool quoted = cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"');
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

// A space stands for any run of spaces.
char delimiter_of(std::string_view row) {
  if (const size_t found = row.find_first_of(";|"); found != kNowhere) return row[found];
  const auto has = [&](std::string_view part) { return row.find(part) != kNowhere; };
  if (has(", ") || has(" ,") || has(",\t") || has("\",") || has(",\"")) return ',';
  if (has("\t")) return '\t';
  return has(" ") && looks_like_number(unquoted(row.substr(0, row.find(' ')))) ? ' ' : ',';
}

// Empty cells at either end are left out, as a spreadsheet adds them freely.
std::vector<std::string_view> split_cells(std::string_view row, char delimiter) {
  std::vector<std::string_view> cells;
  bool quoted = false;
  for (size_t start = 0, at = 0; at <= row.size(); ++at) {
    if (at < row.size() && row[at] == '"') quoted = !quoted;
    const bool blank = delimiter == ' ' || delimiter == '\t';
    if (at < row.size() && (quoted || (row[at] != delimiter && !(delimiter == ' ' && row[at] == '\t'))))
      continue;
    const std::string_view cell = unquoted(trimmed(row.substr(start, at - start)));
    if (!cell.empty() || (!blank && !cells.empty())) cells.push_back(cell);
    start = at + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

// A title may start with a number too, but then goes on in words.
bool starts_data(std::string_view row) {
  const char delimiter = delimiter_of(row);
  const std::vector<std::string_view> cells = split_cells(row, delimiter);
  if (cells.empty() || !looks_like_number(cells[0])) return false;
  return delimiter != ' ' || cells.size() <= 2 || looks_like_number(cells[1]);
}

// Whether `mark` could be parting thousands, as in 1,234 or 12.345.678,9.
bool groups_thousands(std::string_view cell, char mark) {
  size_t at = cell.find_first_not_of(kDigits);
  if (at == kNowhere || at == 0 || at > 3 || cell[0] == '0') return false;
  for (; at < cell.size() && cell[at] == mark; at += 4) {
    if (std::min(cell.find_first_not_of(kDigits, at + 1), cell.size()) != at + 4) return false;
  }
  return cell.find(mark, at) == kNowhere;
}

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

NumberTable::NumberTable(std::span<const TextLine> lines) {
  std::optional<TextLine> above;
  for (const TextLine& whole : lines) {
    if (is_comment(whole.text) || is_empty_row(whole.text)) continue;
    const TextLine line{whole.number, without_comment(whole.text)};
    if (rows_.empty()) {
      if (!starts_data(line.text)) {
        above = whole;
        continue;
      }
      delimiter_ = delimiter_of(line.text);
      columns_ = split_cells(line.text, delimiter_).size();
      if (above) read_headings(*above);
    }
    if (!above || whole.text != above->text) read_row(line);
  }
  if (rows_.empty())
    throw above ? line_failure(*above, "no line up to here starts with a number") : Failure("it is empty");
  find_decimal_mark();
}

void NumberTable::read_headings(const TextLine& line) {
  const std::vector<std::string_view> cells = split_cells(line.text, columns_ == 1 ? ';' : delimiter_);
  const bool ends_in_number = !cells.empty() && looks_like_number(cells.back());
  if (ends_in_number && cells.size() == columns_ && delimiter_ != ' ') {
    throw line_failure(line, "column 1 is not a number, and this is no header");
  }
  for (const std::string_view cell : cells) {
    const bool is_unit = cell.starts_with('(') || cell.starts_with('[');
    if (!is_unit || headings_.empty()) headings_.emplace_back();
    for (const char letter : cell) {
      headings_.back() += static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    }
    // Only the capital tells bytes from bits.
    if (cell.find("B/s") != kNowhere || cell.find("Bps") != kNowhere) headings_.back() += " bytes";
  }
  if (headings_.size() != columns_) headings_.clear();
}

void NumberTable::read_row(const TextLine& line) {
  const std::vector<std::string_view> cells = split_cells(line.text, delimiter_);
  const bool may_be_ragged = headings_.size() > 2;
  if (cells.size() > columns_ || (cells.size() < columns_ && !may_be_ragged)) {
    throw line_failure(line, fmt::format("expected {} like the first row's",
                                         columns_ == 1 ? "one number" : fmt::format("{} columns", columns_)));
  }
  rows_.push_back(line);
  std::ranges::transform(cells, std::back_inserter(cells_), without_spacers);
  cells_.resize(rows_.size() * columns_);
}

void NumberTable::find_decimal_mark() {
  for (const std::string_view cell : cells_) {
    const size_t last = cell.find_last_of(".,");
    if (last == kNowhere || !looks_like_number(cell) || groups_thousands(cell, cell[last])) continue;
    decimal_mark_ = cell[last];
    return;
  }
}

double NumberTable::number(size_t row, size_t column) const {
  const std::string_view cell = cells_[row * columns_ + column];
  if (!decimal_mark_ && columns_ > 1 && looks_like_number(cell) && cell.find(',') != kNowhere) {
    throw line_failure(
        line(row),
        fmt::format("the comma in {} may mark decimals or thousands; write a point, or nothing", cell));
  }
  const char decimal = decimal_mark_.value_or('.');
  const char grouping = decimal == '.' ? ',' : '.';
  std::string text(cell);
  const bool mixed = text.find(grouping) != kNowhere && !groups_thousands(cell, grouping);
  std::erase(text, grouping);
  std::ranges::replace(text, decimal, '.');
  const std::optional<double> value = plain_number(text);
  if (!value) throw line_failure(line(row), fmt::format("column {} is not a number", column + 1));
  if (mixed)
    throw line_failure(line(row), fmt::format("other numbers have '{}' as their decimal mark", decimal));
  return *value;
}

}  // namespace airpane::lab
