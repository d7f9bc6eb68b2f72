#include "sender/source/wayland/consent.h"

#include <sys/stat.h>

#include <algorithm>
#include <fstream>

#include "common/base/log.h"
#include "common/secure/peer_file.h"

namespace airpane::sender::wayland {
namespace {

constexpr const char* kConsentFile = "screen-consent";

// Portals refuse the whole request if its token is anything else.
bool is_uuid(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return std::isxdigit(letter) != 0; }, '0');
  return text == "00000000-0000-0000-0000-000000000000";
}

}  // namespace

std::string load_consent() {
  const std::filesystem::path folder = secure::default_state_folder();
  std::string token;
  if (!folder.empty()) std::ifstream(folder / kConsentFile) >> token;
  return is_uuid(token) ? token : "";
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
