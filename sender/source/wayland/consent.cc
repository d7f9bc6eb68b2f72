#include "sender/source/wayland/consent.h"

#include <sys/stat.h>

#include <fstream>

#include "common/base/log.h"
#include "common/secure/peer_file.h"

namespace airpane::sender::wayland {
namespace {

constexpr const char* kConsentFile = "screen-consent";

}  // namespace

std::string load_consent() {
  const std::filesystem::path folder = secure::default_state_folder();
  std::string token;
  if (folder.empty()) return token;
  std::ifstream file(folder / kConsentFile);
  std::getline(file, token);
  if (token.ends_with('\r')) token.pop_back();
  return token;
}

void save_consent(const std::string& token) {
  const std::filesystem::path folder = secure::default_state_folder();
  if (folder.empty()) return;
  const std::filesystem::path path = folder / kConsentFile;
  std::error_code ignored;  // opening the file fails too
  std::filesystem::create_directories(folder.parent_path(), ignored);
  mkdir(folder.c_str(), 0700);
  std::ofstream file(path);
  if (chmod(path.c_str(), 0600) != 0 || !(file << token << '\n').flush()) {
    logging::warn("cannot write {}, so the desktop will ask again next time", path.string());
  }
}

}  // namespace airpane::sender::wayland
