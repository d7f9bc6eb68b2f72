#include <fmt/format.h>
#include <fmt/ranges.h>

#include "packaging/reference/formats.h"

namespace airpane::reference {
namespace {

std::string zsh_quoted(std::string_view text) { return "'" + escaped(text, "'", "'\\'") + "'"; }

// The ":message:action" that ends a specification of _arguments.
std::string zsh_value(const Argument& argument) {
  constexpr const char* kActions[] = {" ", "_files", "_files -/", "_hosts"};
  const Values values = argument.values();
  std::string action = kActions[static_cast<int>(values.kind)];
  if (!values.words.empty()) {
    action = values.kind == Values::Kind::kNothing
                 ? fmt::format("({})", fmt::join(values.words, " "))
                 : fmt::format("{{compadd {}; {}}}", fmt::join(values.words, " "), action);
  }
  return fmt::format(":{}:{}", escaped(argument.value, ":"), action);
}

std::string zsh_arguments(const Usage& usage) {
  std::string text = "_arguments -S";
  const auto add = [&](const std::string& specification) { text += " \\\n  " + zsh_quoted(specification); };
  for (const Argument& flag : usage.flags) {
    for (const std::string& name : flag.names) {
      add(fmt::format("{}{}{}[{}]{}", flag.repeats ? "*" : "", name, flag.value.empty() ? "" : "=",
                      escaped(flag.help, "[]\\"), flag.value.empty() ? "" : zsh_value(flag)));
    }
  }
  for (const Argument& positional : usage.positionals)
    add((positional.repeats ? "*" : "") + zsh_value(positional));
  return text;
}

}  // namespace

std::string zsh_completion(const Interface& interface) {
  std::string text = fmt::format("#compdef {}\n", interface.program.name);
  if (interface.subcommands.empty()) return text + zsh_arguments(interface.program) + "\n";
  text += "local context state state_descr line\nlocal -A opt_args\nlocal -a choices=(\n";
  for (const Usage& command : interface.subcommands)
    text += fmt::format("  {}\n", zsh_quoted(command.name + ":" + command.summary));
  text += ")\n" + zsh_arguments(interface.program);
  text += " \\\n  ':command:{_describe command choices}' \\\n  '*::argument:->chosen' && return\n";
  text += "[[ $state == chosen ]] && case $words[1] in\n";
  for (const Usage& command : interface.subcommands)
    text += fmt::format("{}) {} ;;\n", command.name, zsh_arguments(command));
  return text + "esac\n";
}

}  // namespace airpane::reference
