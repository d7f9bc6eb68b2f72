// A program's commands and flags, as its --list-flags prints them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace airpane::reference {

// What a shell can offer as a value.
struct Values {
  enum class Kind { kNothing, kFiles, kFolders, kHosts };
  Kind kind = Kind::kNothing;
  std::vector<std::string> words;
};

struct Argument {
  std::vector<std::string> names;  // "-v" and "--verbose"; or a positional argument's bare word
  std::string value;               // such as FILE or auto|cpu; empty if it takes none
  std::string help;
  std::string environment;
  bool required = false;
  bool repeats = false;

  Values values() const;
};

struct Usage {
  std::string name;
  std::string summary;
  std::vector<Argument> positionals;
  std::vector<Argument> flags;
};

struct Interface {
  Usage program;
  std::vector<Usage> subcommands;
};

// Throws Failure at a line of another form.
Interface parse_interface(const std::string& listing);

// `text`, with `mark` before each of its characters that is in `special`.
std::string escaped(std::string_view text, std::string_view special, std::string_view mark = "\\");

}  // namespace airpane::reference
