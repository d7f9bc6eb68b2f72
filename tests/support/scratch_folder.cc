#include "tests/support/scratch_folder.h"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "common/base/errors.h"

namespace airpane::test {

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "airpane-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw Failure("cannot make {}: {}", name, errno_text());
  root_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string ScratchFolder::write(std::string_view name, std::string_view content) const {
  std::ofstream file(path(name), std::ios::binary);
  if (!(file << content).flush()) throw Failure("cannot write {}", path(name));
  return path(name);
}

std::string read_file(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw Failure("cannot read {}", path);
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

}  // namespace airpane::test
