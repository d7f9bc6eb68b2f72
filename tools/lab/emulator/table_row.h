// One line of a table in text: its delimiter, its cells, and what they look like.
#pragma once

#include <string_view>
#include <vector>

#include "tools/lab/emulator/text_file.h"

namespace airpane::lab {

using Cells = std::vector<std::string_view>;

bool is_comment(std::string_view text);
// Only delimiters, or a rule such as "----  ----" or "|:--|".
bool is_filler(std::string_view text);
// With the tabs at its start, which stand for empty cells, and without a comment at its end.
std::string_view row_text(const TextLine& line);

// Digits with any decimal mark and any grouping of thousands.
bool looks_like_number(std::string_view cell);
// A number, a date or a clock time.
bool is_value(std::string_view cell);
// Without the spaces or apostrophes that part thousands.
std::string without_spacers(std::string_view cell);

// A space stands for any run of blanks.
char delimiter_of(std::string_view row);
// Without quotes. Empty cells keep their places, except at the end.
Cells split_cells(std::string_view row, char delimiter);

}  // namespace airpane::lab
