#include <fmt/format.h>
#include <fmt/ranges.h>

#include "packaging/reference/formats.h"

namespace airpane::reference {
namespace {

std::string fish_quoted(std::string_view text) { return "'" + escaped(text, "'\\") + "'"; }

std::string fish_offer(Values values) {
  if (values.kind == Values::Kind::kFolders) values.words.emplace_back("(__fish_complete_directories)");
  if (values.kind == Values::Kind::kHosts) values.words.emplace_back("(__fish_print_hostnames)");
  const std::string files = values.kind == Values::Kind::kFiles ? " -F" : " -f";
  return values.words.empty() ? files : fmt::format("{} -a '{}'", files, fmt::join(values.words, " "));
}

std::string fish_lines(const std::string& start, const Usage& usage) {
  std::string text =
      start + fish_offer(usage.positionals.empty() ? Values{} : usage.positionals[0].values()) + "\n";
  for (const Argument& flag : usage.flags) {
    text += start;
    for (const std::string& name : flag.names)
      text += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
    if (!flag.value.empty()) text += " -r" + fish_offer(flag.values());
    text += fmt::format(" -d {}\n", fish_quoted(flag.help));
  }
  return text;
}

}  // namespace

std::string fish_completion(const Interface& interface) {
  const std::string start = "complete -c " + interface.program.name;
  if (interface.subcommands.empty()) return fish_lines(start, interface.program);
  const std::string before_command = start + " -n __fish_use_subcommand";
  std::string text = fish_lines(before_command, interface.program);
  for (const Usage& command : interface.subcommands) {
    text += fmt::format("{} -a {} -d {}\n", before_command, command.name, fish_quoted(command.summary));
    text += fish_lines(fmt::format("{} -n '__fish_seen_subcommand_from {}'", start, command.name), command);
  }
  return text;
}

}  // namespace airpane::reference
