#include <fmt/format.h>
#include <fmt/ranges.h>

#include "packaging/reference/formats.h"

namespace airpane::reference {
namespace {

constexpr const char* kBashFunction = R"bash({function}() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}}
  local word command='' words='' action=''
  # Bash makes three words of --flag=value.
  [[ $current != = ]] || current=''
  [[ $previous != = ]] || previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ $word == -* ]] || command=${{command:-$word}}
  done
  case $command in
{cases}  esac
  [[ $action != file && $action != directory ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen -W "$words" ${{action:+-A "$action"}} -- "$current")
}}
complete -F {function} {program}
)bash";

std::string bash_offer(const Values& values) {
  constexpr const char* kActions[] = {"", "file", "directory", "hostname"};
  return fmt::format("words='{}' action='{}'", fmt::join(values.words, " "),
                     kActions[static_cast<int>(values.kind)]);
}

std::string bash_case(std::string_view pattern, const Usage& usage, const Values& bare_words) {
  std::string text = fmt::format("    {})\n      case $previous in\n", pattern);
  std::vector<std::string> long_names;
  for (const Argument& flag : usage.flags) {
    long_names.push_back(flag.names.back());
    if (!flag.value.empty())
      text += fmt::format("        {}) {} ;;\n", fmt::join(flag.names, " | "), bash_offer(flag.values()));
  }
  const bool takes_words = bare_words.kind != Values::Kind::kNothing || !bare_words.words.empty();
  const std::string flags = bash_offer({.words = long_names});
  return text + fmt::format("        *) if [[ $current == -* ]]; then {}; else {}; fi ;;\n      esac ;;\n",
                            flags, takes_words ? bash_offer(bare_words) : flags);
}

Values first_positional(const Usage& usage) {
  return usage.positionals.empty() ? Values{} : usage.positionals[0].values();
}

}  // namespace

std::string bash_completion(const Interface& interface) {
  std::string cases;
  Values bare_words = first_positional(interface.program);
  for (const Usage& command : interface.subcommands) {
    cases += bash_case(command.name, command, first_positional(command));
    bare_words.words.push_back(command.name);
  }
  cases += bash_case("*", interface.program, bare_words);
  return fmt::format(fmt::runtime(kBashFunction), fmt::arg("function", "_" + interface.program.name),
                     fmt::arg("program", interface.program.name), fmt::arg("cases", cases));
}

}  // namespace airpane::reference
