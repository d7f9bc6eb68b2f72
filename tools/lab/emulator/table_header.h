#pragma once

#include <optional>
#include <vector>

#include "tools/lab/emulator/heading.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {

struct TableHeader {
  std::optional<TextLine> line;   // none if the table has no header
  std::vector<Heading> headings;  // at least one for each column, which may be blank
};

// The header may be a comment, stand over a rule, or have its units on a second line. Throws Failure
// at a row whose cells cannot be matched to the columns.
TableHeader find_header(const NumberTable& table);

}  // namespace airpane::lab
