#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "packaging/reference/formats.h"

namespace airpane::reference {
namespace {

// The zero-width \& keeps a leading dot or quote from being read as a request.
std::string roff(std::string_view text) {
  const bool like_request = text.starts_with('.') || text.starts_with('\'');
  std::string result = like_request ? "\\&" : "";
  for (const char character : text) {
    if (character == '\\') {
      result += "\\e";
    } else if (character == '\'') {
      result += "\\(aq";
    } else {
      result += escaped({&character, 1}, "-");
    }
  }
  return result;
}

std::string form_of(const Argument& argument) {
  const std::string value = argument.value.empty() ? "" : fmt::format("\\fI{}\\fR", roff(argument.value));
  if (!argument.names[0].starts_with('-')) return value + (argument.repeats ? "..." : "");
  const std::string names = roff(fmt::format("{}", fmt::join(argument.names, ", ")));
  return fmt::format("\\fB{}\\fR{}{}", names, value.empty() ? "" : " ", value);
}

std::string synopsis(const std::string& called, const Usage& usage) {
  std::string text = fmt::format(".SY \"{}\"\n", roff(called));
  for (const Argument& flag : usage.flags) {
    if (flag.required) text += form_of(flag) + "\n";
  }
  text += "[\\fIOPTION\\fR...]\n";
  for (const Argument& positional : usage.positionals)
    text += positional.required ? form_of(positional) + "\n" : fmt::format("[{}]\n", form_of(positional));
  return text + ".YS\n";
}

std::string entry(const Argument& argument) {
  std::string text = fmt::format(".TP\n{}\n{}.\n", form_of(argument), roff(argument.help));
  if (!argument.environment.empty())
    text += fmt::format("The environment variable\n.B {}\nstands for it.\n", argument.environment);
  return text;
}

std::string entries(const Usage& usage, const Usage& already_listed) {
  std::string text;
  for (const Argument& positional : usage.positionals) text += entry(positional);
  for (const Argument& flag : usage.flags) {
    if (std::ranges::count(already_listed.flags, flag.names, &Argument::names) == 0) text += entry(flag);
  }
  return text;
}

}  // namespace

std::string manual_page(const Interface& interface, const std::string& prose) {
  const Usage& program = interface.program;
  std::string title = program.name;
  for (char& letter : title) letter = static_cast<char>(std::toupper(letter));
  std::string page = fmt::format(".TH {} 1 \"\" \"airpane {}\"\n", roff(title), AIRPANE_VERSION);
  page += fmt::format(".SH NAME\n{} \\- {}\n.SH SYNOPSIS\n", roff(program.name), roff(program.summary));
  if (interface.subcommands.empty()) page += synopsis(program.name, program);
  for (const Usage& command : interface.subcommands)
    page += synopsis(program.name + " " + command.name, command);

  const size_t second_section = prose.find("\n.SH ") + 1;
  page += ".nh\n.ad l\n";
  page += prose.substr(0, second_section) + ".SH OPTIONS\n" + entries(program, {});
  if (!interface.subcommands.empty()) page += ".SH COMMANDS\n";
  for (const Usage& command : interface.subcommands)
    page +=
        fmt::format(".SS {}\n{}.\n{}", roff(command.name), roff(command.summary), entries(command, program));
  return page + prose.substr(second_section);
}

}  // namespace airpane::reference
