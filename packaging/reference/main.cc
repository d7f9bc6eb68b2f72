// airpane-reference, which only the build runs.
#include <filesystem>
#include <fstream>
#include <iterator>

#include "common/base/command_line.h"
#include "common/base/errors.h"
#include "packaging/reference/formats.h"

namespace airpane::reference {
namespace {

struct Paths {
  std::string listing;
  std::string prose;
  std::string ending;
  std::filesystem::path out;
};

std::string read_text(const std::string& path) {
  std::ifstream file(path);
  if (!file) throw Failure("cannot read {}: {}", path, errno_text());
  return {std::istreambuf_iterator<char>(file), {}};
}

void write_text(const std::filesystem::path& path, const std::string& text) {
  std::filesystem::create_directories(path.parent_path());
  if (!(std::ofstream(path) << text << std::flush))
    throw Failure("cannot write {}: {}", path.string(), errno_text());
}

void write_all(const Paths& paths) {
  const Interface interface = parse_interface(read_text(paths.listing));
  const std::string& name = interface.program.name;
  write_text(paths.out / "man" / (name + ".1"),
             manual_page(interface, read_text(paths.prose) + read_text(paths.ending)));
  write_text(paths.out / "bash" / name, bash_completion(interface));
  write_text(paths.out / "zsh" / ("_" + name), zsh_completion(interface));
  write_text(paths.out / "fish" / (name + ".fish"), fish_completion(interface));
}

}  // namespace
}  // namespace airpane::reference

int main(int argc, char** argv) {
  using namespace airpane;
  reference::Paths paths;
  return run_program(
      "airpane-reference", "Writes a program's manual page and shell completions", argc, argv,
      [&](Command command) {
        command.text({"listing", "FILE", "What its --list-flags printed", true}, paths.listing);
        command.text({"--prose", "FILE", "The page's own sections", true}, paths.prose);
        command.text({"--ending", "FILE", "The sections that all pages share", true}, paths.ending);
        command.text({"--out", "DIR", "Gets a folder for each format", true}, paths.out);
        command.action([&] { reference::write_all(paths); });
      });
}
