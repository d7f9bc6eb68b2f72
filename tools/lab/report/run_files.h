// A run's files. All of these throw Failure, naming the file and the line.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "tools/lab/report/run.h"

namespace airpane::lab {

inline constexpr std::string_view kSendFile = "send.jsonl";
inline constexpr std::string_view kReceiveFile = "recv.jsonl";
inline constexpr std::string_view kPsnrFile = "psnr.jsonl";
inline constexpr std::string_view kLinkFile = "link.jsonl";
inline constexpr std::string_view kScreenFile = "screen.jsonl";
inline constexpr std::string_view kNotesFile = "run.json";
inline constexpr std::string_view kWorstFrameFile = "worst-frame.jsonl";
inline constexpr std::string_view kWorstPictureFile = "worst-frame.png";

// Whichever of those files the folder has. The label is its path.
Run read_run_folder(const std::filesystem::path& folder);

// Each path is a run's folder, a folder of such folders, or a statistics file. A sender's file and a
// receiver's are one run if they tell of the same stream.
std::vector<Run> read_runs(const std::vector<std::string>& paths);

void write_notes(const std::filesystem::path& folder, const RunNotes& notes);

// Makes the folders above it. What was there stays until all is written.
void write_whole_file(const std::filesystem::path& path, std::string_view content);

}  // namespace airpane::lab
