#include "packaging/reference/interface.h"

#include <algorithm>
#include <sstream>

#include "common/base/errors.h"

namespace airpane::reference {
namespace {

std::vector<std::string> split(const std::string& text, char delimiter) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, delimiter);) parts.push_back(part);
  return parts;
}

bool names_file(const std::string& value) {
  for (const char* start : {"F.", "IN.", "OUT.", "FILE", "PATH"}) {
    if (value.starts_with(start)) return true;
  }
  return value == "IN" || value == "OUT" || value == "SOURCE" || value == "PROGRAM";
}

bool is_literal(const std::string& value) {
  return value != "-" && std::ranges::none_of(value, [](char c) { return c >= 'A' && c <= 'Z'; });
}

}  // namespace

Values Argument::values() const {
  Values offered;
  for (const std::string& form : split(value, '|')) {
    if (is_literal(form)) offered.words.push_back(form);
    if (form == "SOURCE") offered.words.emplace_back("screen");
    if (form.starts_with("HOST")) offered.kind = Values::Kind::kHosts;
    if (form == "DIR" && offered.kind != Values::Kind::kFiles) offered.kind = Values::Kind::kFolders;
    if (names_file(form)) offered.kind = Values::Kind::kFiles;
  }
  return offered;
}

Interface parse_interface(const std::string& listing) {
  std::vector<Usage> commands;
  for (const std::string& line : split(listing, '\n')) {
    const std::vector<std::string> fields = split(line, '\t');
    if (fields.size() == 3 && fields[0] == "command") {
      commands.push_back({fields[1], fields[2]});
    } else if (fields.size() == 7 && fields[0] == "flag" && !commands.empty()) {
      (fields[1].starts_with('-') ? commands.back().flags : commands.back().positionals)
          .push_back(
              {split(fields[1], ','), fields[2], fields[3], fields[4], fields[5] == "1", fields[6] == "1"});
    } else {
      throw Failure("this is not a line of --list-flags: '{}'", line);
    }
  }
  if (commands.empty()) throw Failure("the list of flags is empty");
  return {commands.front(), {commands.begin() + 1, commands.end()}};
}

std::string escaped(std::string_view text, std::string_view special, std::string_view mark) {
  std::string result;
  for (const char character : text) {
    if (special.find(character) != std::string_view::npos) result += mark;
    result += character;
  }
  return result;
}

}  // namespace airpane::reference
