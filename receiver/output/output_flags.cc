#include "common/base/errors.h"
#include "receiver/display/monitors.h"
#include "receiver/output/outputs.h"

namespace airpane::receiver {

void declare_output_flags(Command command, OutputOptions& options) {
  command.toggle("--fullscreen", "Cover the screen (the F key toggles this)", options.window.fullscreen);
  command.text({"--monitor", "NAME|N", "The monitor to open the window on (default: the desktop's choice)"},
               options.window.monitor);
  command.toggle("--list-monitors", "List the monitors, and exit", options.list_monitors);
  command.toggle("--headless", "Open no window", options.headless);
  command.toggle("--smooth", "For films: keep the source's pace, with more delay (the S key toggles this)",
                 options.smooth);
  command.choice<Renderer>(
      {"--renderer", "auto|gpu|cpu", "What draws the window (default: a GPU if there is one)"},
      {{"auto", Renderer::kAuto}, {"gpu", Renderer::kGpu}, {"cpu", Renderer::kCpu}}, options.window.renderer);
  const auto file = [&](const Flag& flag, std::string& path) {
    command.option(flag, [&path](const std::string& given) {
      if (given.empty()) throw UsageError("the file name is empty");
      path = given;
    });
  };
  file({"--output", "FILE|-", "Write every picture as raw bgr0"}, options.files.pixels);
  file({"--dump", "F.h264", "Write the stream as it was decoded"}, options.files.stream);
  file({"--stats", "F.jsonl", "Write a line of statistics for every picture"}, options.files.stats);
  command.option({"--record", "F.mkv", "Record picture and sound for ordinary players"},
                 [&options](const std::string& given) {
                   if (!given.ends_with(".mkv") && !given.ends_with(".MKV"))
                     throw UsageError("'{}' must end in .mkv, as recordings are Matroska files", given);
                   options.recording = given;
                 });
}

bool print_monitor_list(const OutputOptions& options) {
  if (!options.list_monitors) return false;
  for (const std::string& line : describe_monitors()) fmt::print("{}\n", line);
  return true;
}

}  // namespace airpane::receiver
