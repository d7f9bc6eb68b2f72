#include "tools/lab/report/command.h"

#include <memory>

#include "common/base/errors.h"
#include "tools/lab/report/paper_figure.h"
#include "tools/lab/report/report.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

struct ReportCommand {
  std::vector<std::string> inputs;
  std::vector<std::string> labels;
  std::string out{kPageFile};
  std::string figure;
  ReportOptions report;
};

void run_report(const ReportCommand& command) {
  if (!command.figure.empty() && !command.figure.ends_with(".svg"))
    throw UsageError("--figure: '{}' does not end in .svg", command.figure);
  std::vector<Run> runs = read_runs(command.inputs);
  if (!command.labels.empty() && command.labels.size() != runs.size()) {
    throw UsageError("--label: give one for each run, which makes {}, not {}", runs.size(),
                     command.labels.size());
  }
  for (size_t i = 0; i < command.labels.size(); ++i) runs[i].label = command.labels[i];
  if (!command.figure.empty()) write_whole_file(command.figure, paper_figure(runs));
  write_report(runs, command.out, command.report);
}

}  // namespace

void add_report_command(Command lab) {
  const auto options = std::make_shared<ReportCommand>();
  Command command =
      lab.subcommand("report", "Make a page of charts from the statistics of one run or several");
  command.list(
      {"runs", "PATH",
       "Folders that measure or simulate wrote, or the --stats files of a sender and a receiver", true},
      options->inputs);
  command.text({"--out", "F.html|DIR", "The page (default: report.html); a folder gets summary.json too"},
               options->out);
  command.list({"--label", "TEXT", "A name for each run, in order; runs of the same name are repeats"},
               options->labels);
  command.text({"--figure", "F.svg", "Also draw throughput, rate and PSNR, with the runs side by side"},
               options->figure);
  add_report_flags(command, options->report);
  command.action([options] { run_report(*options); });
}

}  // namespace airpane::lab
