#include "common/base/command_line.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/quantity.h"

namespace airpane {
namespace {

void describe(CLI::Option* option, const Flag& flag) {
  option->type_name(flag.value)->required(flag.required);
  if (flag.environment != nullptr) option->envname(flag.environment);
}

void add_logging_flags(CLI::App& app) {
  app.add_flag_callback(
      "-v,--verbose", [] { logging::set_level(logging::Level::kDebug); }, "Log more");
  app.add_flag_callback(
      "-q,--quiet", [] { logging::set_level(logging::Level::kWarning); }, "Log only warnings and errors");
}

// A line for the command and one for each flag, with tabs between the fields. The manual pages and the
// shell completions are made from this.
void list_flags(const CLI::App& app) {
  fmt::print("command\t{}\t{}\n", app.get_name(), app.get_description());
  for (const CLI::Option* option : app.get_options()) {
    const bool takes_value = option->get_items_expected_max() > 0;
    fmt::print("flag\t{}\t{}\t{}\t{}\t{:d}\t{:d}\n", option->get_name(false, true),
               takes_value ? option->get_type_name() : "", option->get_description(), option->get_envname(),
               option->get_required(), option->get_items_expected_max() > 1);
  }
  for (const CLI::App* subcommand : app.get_subcommands({})) list_flags(*subcommand);
}

int report_error(std::string_view message, int status) {
  logging::write(logging::Level::kError, message);
  return status;
}

}  // namespace

Command Command::subcommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(1);
  CLI::App& added = *app_->add_subcommand(name, help);
  add_logging_flags(added);
  return Command(added);
}

void Command::action(std::function<void()> run) { app_->final_callback(std::move(run)); }

void Command::toggle(const std::string& name, const std::string& help, bool& target) {
  app_->add_flag(name, target, help);
}

void Command::option(const Flag& flag, std::function<void(const std::string&)> read) {
  const auto read_or_blame = [name = flag.name, read = std::move(read)](const std::string& given) {
    try {
      read(given);
    } catch (const UsageError& error) {
      throw UsageError("{}: {}", name, error.what());
    }
  };
  CLI::Option* added = app_->add_option_function<std::string>(flag.name, read_or_blame, flag.help);
  if (added->nonpositional()) added->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  describe(added, flag);
}

void Command::list(const Flag& flag, std::vector<std::string>& target) {
  CLI::Option* added = app_->add_option(flag.name, target, flag.help);
  if (added->nonpositional()) added->allow_extra_args(false);
  describe(added, flag);
}

double Command::parse_number(const std::string& text, const std::string& placeholder, Limits<double> limits,
                             bool whole) {
  return parse_quantity(text, placeholder, limits.lowest, limits.highest, whole);
}

size_t Command::parse_choice(const std::string& text, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), text);
  if (found == names.end()) throw UsageError("'{}' is not one of {}", text, fmt::join(names, ", "));
  return static_cast<size_t>(found - names.begin());
}

int run_program(const std::string& name, const std::string& summary, int argc, const char* const* argv,
                const std::function<void(Command)>& declare) {
  logging::start(name);
  // A closed pipe or a file size limit is then an error from write(), which names the file.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  CLI::App app(summary, name);
  try {
    app.set_version_flag("--version", name + " " AIRPANE_VERSION);
    add_logging_flags(app);
    declare(Command(app));
    if (argc == 2 && std::string_view(argv[1]) == "--list-flags") {
      list_flags(app);
      return 0;
    }
    app.parse(argc, argv);
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    return report_error(fmt::format("{} (see --help)", error.what()), 2);
  } catch (const UsageError& error) {
    return report_error(error.what(), 2);
  } catch (const std::exception& error) {
    return report_error(error.what(), 1);
  }
}

}  // namespace airpane
