#include "tools/lab/report/run_files.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "common/base/errors.h"
#include "common/base/text.h"
#include "tools/lab/emulator/text_file.h"
#include "tools/lab/report/stats_file.h"

namespace airpane::lab {
namespace {

namespace fs = std::filesystem;

bool holds_run(const fs::path& folder) {
  std::error_code unreadable;
  return fs::exists(folder / kSendFile, unreadable) || fs::exists(folder / kReceiveFile, unreadable);
}

RunNotes read_notes(const std::string& path) {
  try {
    const auto notes = nlohmann::ordered_json::parse(to_utf8(read_whole_file(path)));
    return {notes.value("settings", ""), notes.value("swept", ""), notes.value("swept_value", ""),
            notes.value("swept_unit", "")};
  } catch (const nlohmann::ordered_json::exception& error) {
    throw Failure("cannot read {}: {}", path, error.what());
  }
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

// Returns whether the run that it began still lacks its other file.
bool add_file(const std::string& path, bool last_lacks_file, std::vector<Run>& runs) {
  Run run{.label = path};
  read_statistics(path, run);
  if (run.sent.empty() && run.received.empty()) throw Failure("{} is empty", path);
  if (!last_lacks_file || runs.back().sent.empty() == run.sent.empty()) {
    runs.push_back(std::move(run));
    return true;
  }
  if (run.sent.empty()) std::swap(run, runs.back());
  runs.back().sent = std::move(run.sent);
  runs.back().link_mbit = std::move(run.link_mbit);
  return false;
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
  if (fs::exists(folder / kNotesFile)) run.notes = read_notes(folder / kNotesFile);
  if (run.sent.empty() && run.received.empty())
    throw Failure("{} has no statistics of any frame", folder.string());
  return run;
}

std::vector<Run> read_runs(const std::vector<std::string>& paths) {
  std::vector<Run> runs;
  bool last_lacks_file = false;
  for (const std::string& path : paths) {
    std::error_code left_to_the_reader;
    const bool is_folder = fs::is_directory(path, left_to_the_reader);
    if (is_folder) add_folder(path, paths.size() == 1, runs);
    last_lacks_file = !is_folder && add_file(path, last_lacks_file, runs);
  }
  return runs;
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
