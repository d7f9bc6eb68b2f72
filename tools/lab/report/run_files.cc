#include "tools/lab/report/run_files.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "common/base/errors.h"
#include "common/base/text.h"
#include "tools/lab/report/run_pairing.h"
#include "tools/lab/report/stats_file.h"

namespace airpane::lab {
namespace {

namespace fs = std::filesystem;

bool holds_run(const fs::path& folder) {
  std::error_code unreadable;
  return fs::exists(folder / kSendFile, unreadable) || fs::exists(folder / kReceiveFile, unreadable);
}

std::string label_of(const fs::path& folder) {
  const fs::path normal = folder.lexically_normal();
  return normal.has_filename() ? normal : normal.parent_path();
}

void add_folder(const fs::path& folder, bool is_only_input, std::vector<Run>& runs) {
  if (holds_run(folder)) return runs.push_back(read_run_folder(folder));
  std::vector<fs::path> inner;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (holds_run(entry) && !entry.path().filename().string().starts_with('.')) inner.push_back(entry);
  }
  if (error) throw Failure("cannot read {}: {}", folder.string(), error.message());
  if (inner.empty())
    throw Failure("{} has no {} or {}; name the statistics files themselves", folder.string(), kSendFile,
                  kReceiveFile);
  std::ranges::sort(inner);
  for (const fs::path& path : inner) {
    Run& run = runs.emplace_back(read_run_folder(path));
    if (!fs::exists(path / kNotesFile)) continue;
    run.label = label_of(folder);
    if (run.notes.swept.empty()) continue;
    run.label =
        fmt::format("{}{} {}", is_only_input ? "" : run.label + ": ", run.notes.swept, run.notes.swept_value);
  }
}

Run read_run_file(const std::string& path) {
  Run run{.label = path};
  read_statistics(path, run);
  if (run.sent.empty() && run.received.empty()) throw Failure("{} is empty", path);
  return run;
}

}  // namespace

Run read_run_folder(const fs::path& folder) {
  Run run{.label = label_of(folder)};
  const auto read = [&](std::string_view name, void (*reader)(const std::string&, Run&)) {
    if (fs::exists(folder / name)) reader(folder / name, run);
  };
  read(kSendFile, read_statistics);
  read(kReceiveFile, read_statistics);
  read(kPsnrFile, read_psnr);
  read(kLinkFile, read_link);
  read(kScreenFile, read_screen);
  read(kNotesFile, read_notes);
  if (fs::exists(folder / kWorstPictureFile)) read(kWorstFrameFile, read_worst_frame);
  read(kWorstPictureFile, read_worst_picture);
  if (run.sent.empty() && run.received.empty())
    throw Failure("{} has no statistics of any frame", folder.string());
  if (!ends_agree(run)) {
    throw Failure("{} and {} in {} are not of one run, as their frames' sizes differ", kSendFile,
                  kReceiveFile, folder.string());
  }
  return run;
}

std::vector<Run> read_runs(const std::vector<std::string>& paths) {
  std::vector<Run> runs;
  std::vector<bool> from_files;
  for (const std::string& path : paths) {
    std::error_code left_to_the_reader;
    const bool is_folder = fs::is_directory(path, left_to_the_reader);
    is_folder ? add_folder(path, paths.size() == 1, runs) : runs.push_back(read_run_file(path));
    from_files.resize(runs.size(), !is_folder);
  }
  return join_ends(std::move(runs), std::move(from_files));
}

void write_notes(const fs::path& folder, const RunNotes& notes) {
  const nlohmann::ordered_json object{{"settings", printable(notes.settings)},
                                      {"swept", notes.swept},
                                      {"swept_value", printable(notes.swept_value)},
                                      {"swept_unit", notes.swept_unit}};
  write_whole_file(folder / kNotesFile, object.dump(2) + "\n");
}

void write_whole_file(const fs::path& path, std::string_view content) {
  std::error_code error;
  if (path.has_parent_path()) fs::create_directories(path.parent_path(), error);
  if (error) throw Failure("cannot make the folder {}: {}", path.parent_path().string(), error.message());
  const fs::path draft = fmt::format("{}.{}", path.string(), getpid());
  std::ofstream file(draft, std::ios::binary);
  file << content;
  file.close();
  error = std::error_code(file ? 0 : errno, std::generic_category());
  if (!error) fs::rename(draft, path, error);
  if (!error) return;
  std::remove(draft.c_str());
  throw Failure("cannot write {}: {}", path.string(), error.message());
}

}  // namespace airpane::lab
