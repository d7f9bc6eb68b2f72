// Reads one file into a run. All of these throw Failure, naming the file and the line.
#pragma once

#include <string>

#include "tools/lab/report/run.h"

namespace airpane::lab {

// Fills `sent` or `received`, whichever the content is, and `link_mbit` if the lines have it.
void read_statistics(const std::string& path, Run& run);
// After the receiver's statistics: a line for each of theirs.
void read_psnr(const std::string& path, Run& run);
void read_link(const std::string& path, Run& run);
void read_screen(const std::string& path, Run& run);
void read_notes(const std::string& path, Run& run);
// Its figures. The picture comes after them.
void read_worst_frame(const std::string& path, Run& run);
void read_worst_picture(const std::string& path, Run& run);

}  // namespace airpane::lab
