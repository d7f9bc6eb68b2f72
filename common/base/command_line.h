// A program's flags and its exit status. It keeps CLI11, which is slow to compile, in one file.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace CLI {
class App;
}

namespace airpane {

template <typename Number>
struct Limits {
  Number lowest;
  Number highest;
};
template <typename Number>
Limits(Number, Number) -> Limits<Number>;

// `name` is "--flag", or a bare word for a positional argument; `value` names the value in --help.
struct Flag {
  std::string name;
  std::string value;
  std::string help;
  bool required = false;
  const char* environment = nullptr;
};

// A handle to a program or subcommand. The variables that it fills must outlive the parse.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  Command subcommand(const std::string& name, const std::string& help);
  // What to do, once every flag is read, if this command was the one chosen.
  void action(std::function<void()> run);

  void toggle(const std::string& name, const std::string& help, bool& target);
  // `read` may throw UsageError, whose text is shown after the flag's name.
  void option(const Flag& flag, std::function<void(const std::string&)> read);
  // A flag that may be repeated, or a positional argument that takes all that remain.
  void list(const Flag& flag, std::vector<std::string>& target);

  template <typename Target>
  void text(const Flag& flag, Target& target) {
    option(flag, [&target](const std::string& given) { target = given; });
  }

  // The flag's placeholder names its unit, and others may be typed: see quantity.h.
  // `convert` gives the number its type, such as from_ms or BitRate::mbps.
  template <typename Number, typename Target, typename Convert = std::identity>
  void number(const Flag& flag, Limits<Number> limits, Target& target, Convert convert = {}) {
    option(flag, [placeholder = flag.value, limits, &target, convert](const std::string& given) {
      const Limits<double> wide{static_cast<double>(limits.lowest), static_cast<double>(limits.highest)};
      target =
          convert(static_cast<Number>(parse_number(given, placeholder, wide, std::is_integral_v<Number>)));
    });
  }

  template <typename Value>
  void choice(const Flag& flag, std::vector<std::pair<std::string, Value>> choices, Value& target) {
    option(flag, [choices = std::move(choices), &target](const std::string& given) {
      std::vector<std::string> names;
      for (const auto& entry : choices) names.push_back(entry.first);
      target = choices[parse_choice(given, names)].second;
    });
  }

 private:
  static double parse_number(const std::string& text, const std::string& placeholder, Limits<double> limits,
                             bool whole);
  static size_t parse_choice(const std::string& text, const std::vector<std::string>& names);

  CLI::App* app_;
};

// Lets `declare` describe the flags and the action, runs it, and returns the exit status:
// 0 done, 1 failed, 2 bad usage. Adds --help, --version, --verbose and --quiet.
int run_program(const std::string& name, const std::string& summary, int argc, const char* const* argv,
                const std::function<void(Command)>& declare);

}  // namespace airpane
