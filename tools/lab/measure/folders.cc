#include "tools/lab/measure/folders.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "common/base/errors.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRunFolderPrefix = "run-";
constexpr std::array kRunFiles{kSendFile, kReceiveFile, kPsnrFile,  kLinkFile,       kScreenFile,
                               kSendLog,  kReceiveLog,  kNotesFile, kWorstFrameFile, kWorstPictureFile};

// `out` itself comes last.
std::vector<fs::path> places_of_runs(const fs::path& out) {
  std::vector<fs::path> places;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(out, absent)) {
    if (entry.path().filename().string().starts_with(kRunFolderPrefix) && entry.is_directory())
      places.push_back(entry);
  }
  places.push_back(out);
  return places;
}

void remove_earlier_runs(const fs::path& out) {
  for (const fs::path& place : places_of_runs(out)) {
    if (!fs::exists(place / kNotesFile)) continue;
    for (const std::string_view name : kRunFiles) fs::remove(place / name);
    if (place != out && fs::is_empty(place)) fs::remove(place);
  }
}

}  // namespace

TemporaryFolder::TemporaryFolder(const fs::path& parent) {
  std::error_code error;
  fs::create_directories(parent, error);
  if (error) throw Failure("cannot make the folder {}: {}", parent.string(), error.message());
  std::string name = fs::absolute(parent / ".airpane-XXXXXX");
  if (mkdtemp(name.data()) == nullptr) throw Failure("cannot write in {}: {}", parent.string(), errno_text());
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

void check_replaceable(const fs::path& out) {
  for (const fs::path& place : places_of_runs(out)) {
    const auto has = [&](std::string_view name) {
      std::error_code absent;
      return fs::exists(place / name, absent);
    };
    if (!has(kNotesFile) && std::ranges::any_of(kRunFiles, has)) {
      throw Failure("{} has statistics or logs that measure did not write; choose another --out",
                    place.string());
    }
  }
}

void publish_runs(const std::vector<fs::path>& runs, const fs::path& out) {
  remove_earlier_runs(out);
  const size_t digits = std::to_string(runs.size()).size();
  for (size_t index = 0; index < runs.size(); ++index) {
    const fs::path place =
        runs.size() == 1 ? out : out / fmt::format("{}{:0{}}", kRunFolderPrefix, index + 1, digits);
    fs::create_directories(place);
    for (const std::string_view name : kRunFiles) {
      if (fs::exists(runs[index] / name)) fs::rename(runs[index] / name, place / name);
    }
  }
}

}  // namespace airpane::lab
