#include "tools/lab/emulator/table_header.h"

#include <algorithm>

#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

using Headings = std::vector<Heading>;
using Texts = std::vector<std::string>;

std::string_view header_text(const TextLine& line) {
  if (!is_comment(line.text)) return {line.text.data() - line.indent, line.text.data() + line.text.size()};
  const std::string_view text = line.text;
  return text.starts_with('"') ? text : text.substr(std::min(text.find_first_not_of("#/% "), text.size()));
}

// Between spaces, "time (ms)", "rate in kbit/s" and "date time" may each head one column.
Texts join_phrases(const Cells& words, size_t columns) {
  Texts phrases;
  bool open = false;
  for (const std::string_view word : words) {
    if (phrases.empty() && word.ends_with(':')) continue;  // "columns:"
    const bool bracket = word.starts_with('(') || word.starts_with('[');
    const bool after_date =
        !phrases.empty() && lower_case(phrases.back()) == "date" && lower_case(word) == "time";
    const bool is_unit =
        !phrases.empty() && read_heading(word).is_only_unit && !read_heading(phrases.back()).is_only_unit;
    const bool joins = open || bracket || word == "in" || after_date || is_unit;
    if (joins && !phrases.empty() && words.size() > columns) {
      phrases.back().append(" ").append(word);
    } else {
      phrases.emplace_back(word);
    }
    open = word == "in" || ((open || bracket) && !word.ends_with(')') && !word.ends_with(']'));
  }
  return phrases;
}

Texts split_at_wide_gaps(std::string_view text) {
  std::string tabbed(text);
  for (size_t at = 0; (at = tabbed.find("  ", at)) != std::string::npos;) tabbed[at] = '\t';
  Cells cells = split_cells(tabbed, '\t');
  std::erase(cells, "");
  return {cells.begin(), cells.end()};
}

// One text for each column, if the line can be parted so.
std::optional<Texts> split_header(const TextLine& line, const NumberTable& table) {
  const std::string_view text = header_text(line);
  const size_t columns = table.width(0);
  if (table.delimiter() != ' ' && !table.is_padded()) {
    const Cells cells = split_cells(text, table.delimiter());
    if (cells.size() >= columns) return Texts(cells.begin(), cells.end());
  }
  for (const char delimiter : {',', ';', '|'}) {
    if (const Cells cells = split_cells(text, delimiter); cells.size() == columns && columns > 1)
      return Texts(cells.begin(), cells.end());
  }
  for (const size_t wanted : {columns, table.columns()}) {
    for (const Texts& texts : {split_at_wide_gaps(text), join_phrases(split_cells(text, ' '), wanted)}) {
      if (texts.size() == wanted) return texts;
    }
  }
  return std::nullopt;
}

Headings read_headings(const Texts& texts) {
  Headings headings;
  std::ranges::transform(texts, std::back_inserter(headings), read_heading);
  return headings;
}

// A comment or a title is not taken for the header on the strength of one word.
bool is_surely_header(const Headings& headings) {
  const auto names_rate = [](const Heading& heading) {
    return heading.kind == Heading::Kind::kRate || heading.kind == Heading::Kind::kOther ||
           heading.has_unclear_unit;
  };
  const auto has_figure = [](const Heading& heading) {
    const Cells words = split_cells(heading.text, ' ');
    return std::ranges::any_of(words,
                               [](std::string_view word) { return !word.empty() && is_digit(word[0]); });
  };
  if (std::ranges::any_of(headings, has_figure)) return false;
  if (headings.size() == 1) return headings[0].rate_unit.has_value();
  return std::ranges::any_of(headings, &Heading::names_time) && std::ranges::any_of(headings, names_rate);
}

bool is_row_of_units(const Headings& headings) {
  return std::ranges::any_of(headings, &Heading::is_only_unit) &&
         std::ranges::all_of(headings, [](const Heading& heading) {
           return heading.is_only_unit || heading.kind != Heading::Kind::kRate;
         });
}

TableHeader search_preamble(const NumberTable& table) {
  const std::vector<TextLine>& lines = table.preamble();
  bool nearest = true;
  for (size_t at = lines.size(); at-- > 0;) {
    const bool trusted = !is_comment(lines[at].text) && std::exchange(nearest, false);
    std::optional<Texts> texts = split_header(lines[at], table);
    if (!texts) continue;
    const Headings headings = read_headings(*texts);
    if (!trusted && !is_surely_header(headings)) continue;
    const std::optional<Texts> names = at > 0 ? split_header(lines[at - 1], table) : std::nullopt;
    if (!names || !is_row_of_units(headings) || !is_surely_header(read_headings(*names)))
      return {lines[at], headings};
    texts->resize(std::max(texts->size(), names->size()));
    for (size_t column = 0; column < names->size(); ++column)
      (*texts)[column] = trimmed((*names)[column] + " " + (*texts)[column]);
    return {lines[at - 1], read_headings(*texts)};
  }
  return {};
}

void check_widths(const NumberTable& table, const TableHeader& header) {
  const size_t first = table.width(0);
  const size_t most = std::max(first, header.headings.size());
  for (size_t row = 0; row < table.rows(); ++row) {
    const size_t width = table.width(row);
    // Spaces leave no sign of an empty cell, so only a remark at the end may be missing.
    const bool lacks_value = table.delimiter() == ' ' && width < first && is_value(table.cell(0, first - 1));
    const bool adds_value = table.delimiter() == ' ' && width > first && is_value(table.cell(row, width - 1));
    if (width > most || lacks_value || adds_value || (width < first && !header.line)) {
      throw line_failure(table.line(row),
                         fmt::format("expected {} like the first row's",
                                     first == 1 ? "one number" : fmt::format("{} columns", first)));
    }
  }
}

}  // namespace

TableHeader find_header(const NumberTable& table) {
  TableHeader header = search_preamble(table);
  check_widths(table, header);
  header.headings.resize(std::max(header.headings.size(), table.columns()));
  return header;
}

}  // namespace airpane::lab
