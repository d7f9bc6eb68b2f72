#include "tools/lab/emulator/table_row.h"

#include <algorithm>
#include <array>

#include "tools/lab/emulator/timestamp.h"
#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

std::string_view unquoted(std::string_view cell) {
  for (const char quote : {'"', '\''}) {
    if (cell.size() >= 2 && cell.starts_with(quote) && cell.ends_with(quote))
      return trimmed(cell.substr(1, cell.size() - 2));
  }
  return cell;
}

// Where spaces part the cells, "2026-05-04 10:00:00 PM" is still one.
void join_timestamps(Cells& cells) {
  Cells joined;
  for (const std::string_view cell : cells) {
    const bool may_continue = cell.find(':') != std::string_view::npos || cell == "AM" || cell == "PM";
    if (may_continue && !joined.empty()) {
      const std::string_view both(joined.back().data(), cell.data() + cell.size());
      if (read_timestamp(both)) {
        joined.back() = both;
        continue;
      }
    }
    joined.push_back(cell);
  }
  cells = std::move(joined);
}

}  // namespace

bool is_comment(std::string_view text) {
  const auto starts = [&](const char* start) { return text.starts_with(start); };
  constexpr std::array kSpreadsheetErrors{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
  constexpr std::array kCommentMarks{"#", "\"#", "//", "%", "```"};
  return std::ranges::any_of(kCommentMarks, starts) && std::ranges::none_of(kSpreadsheetErrors, starts);
}

bool is_filler(std::string_view text) {
  constexpr std::string_view kDelimiters = ",;|\t\" ";
  if (text.find_first_not_of(kDelimiters) == std::string_view::npos) return true;
  // The last are the bytes of Unicode's box-drawing lines. One dash alone is a missing value.
  return text.size() > 3 &&
         text.find_first_not_of(",;|\t\" -=+:_~*#\u2500\u2501\u2550\u253c") == std::string_view::npos;
}

std::string_view row_text(const TextLine& line) {
  const std::string_view text = line.text;
  size_t end = 0;
  for (bool quoted = false; end < text.size(); ++end) {
    if (text[end] == '"') quoted = !quoted;
    if (!quoted && end > 0 && (text[end] == '#' || text[end] == '/') && is_comment(text.substr(end))) break;
  }
  return {text.data() - line.indent, text.data() + end};
}

std::string without_spacers(std::string_view cell) {
  std::string text(cell);
  for (const std::string_view spacer : {"\u00a0", "\u202f", "\u2009", "\u2019", " ", "'"}) {
    for (size_t at = text.find(spacer); at != std::string::npos; at = text.find(spacer, at + 1)) {
      const size_t group = at + spacer.size();
      if (std::min(text.find_first_not_of("0123456789", group), text.size()) == group + 3)
        text.erase(at, spacer.size());
    }
  }
  return text;
}

bool looks_like_number(std::string_view cell) {
  const std::string text = without_spacers(cell);
  for (size_t at = 1; at < text.size(); ++at) {
    if ((text[at] == '-' || text[at] == '+') && text[at - 1] != 'e' && text[at - 1] != 'E') return false;
  }
  return std::ranges::any_of(text, is_digit) &&
         text.find_first_not_of("0123456789.,+-eE") == std::string::npos && !text.starts_with(',') &&
         !text.ends_with(',');
}

bool is_value(std::string_view cell) { return looks_like_number(cell) || read_timestamp(cell); }

char delimiter_of(std::string_view row) {
  const auto is_prose = [](std::string_view cell) {
    return cell.find(',') != std::string_view::npos && !is_value(cell);
  };
  for (const char delimiter : {';', '|', '\t', ' ', ','}) {
    const Cells cells = split_cells(row, delimiter);
    if (delimiter == ' ' && std::ranges::any_of(cells, is_prose)) continue;
    if (std::ranges::count_if(cells, is_value) >= 2) return delimiter;
  }
  for (const char delimiter : {';', '|', ',', '\t', ' '}) {
    if (split_cells(row, delimiter).size() >= 2) return delimiter;
  }
  return row.find(';') != std::string_view::npos ? ';' : ',';
}

Cells split_cells(std::string_view row, char delimiter) {
  if (delimiter == '|' && trimmed(row).starts_with('|')) row = trimmed(row).substr(1);
  Cells cells;
  bool quoted = false;
  for (size_t start = 0, at = 0; at <= row.size(); ++at) {
    if (at < row.size()) {
      if (row[at] == '"') quoted = !quoted;
      if (quoted || (row[at] != delimiter && !(delimiter == ' ' && row[at] == '\t'))) continue;
    }
    const std::string_view cell = trimmed(row.substr(start, at - start));
    if (!cell.empty() || delimiter != ' ') cells.push_back(unquoted(cell));
    start = at + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (delimiter == ' ') join_timestamps(cells);
  return cells;
}

}  // namespace airpane::lab
