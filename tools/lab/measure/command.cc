#include "tools/lab/measure/command.h"

#include <exception>
#include <memory>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "tools/lab/measure/folders.h"
#include "tools/lab/measure/trial_run.h"
#include "tools/lab/report/report.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

struct MeasureCommand {
  std::string out;
  Plan plan;
  ReportOptions report;
};

// Adds each finished run's folder to `finished`, even if a later one throws.
void run_trials(const std::vector<Trial>& trials, const std::filesystem::path& staging, double warmup_s,
                std::vector<std::filesystem::path>& finished) {
  net::EventLoop loop;
  for (const Trial& trial : trials) {
    const std::string title = fmt::format("run {} of {}", finished.size() + 1, trials.size());
    logging::info("{}: {}", title, trial.notes.settings);
    ProgressBar progress(title);
    const std::filesystem::path folder = staging / std::to_string(finished.size());
    run_trial(trial, folder, warmup_s, loop, progress);
    finished.push_back(folder);
    if (loop.interrupted()) throw Failure("interrupted in {}; the report covers what was measured", title);
  }
}

void run_measure(const MeasureCommand& command) {
  const std::vector<Trial> trials = command.plan.trials();
  const std::optional<Duration> duration = trials.front().source.duration;
  if (duration && command.report.summary.warmup_s >= to_seconds(*duration))
    throw UsageError("--warmup leaves nothing of --duration");
  check_replaceable(command.out);
  const TemporaryFolder staging(command.out);
  std::vector<std::filesystem::path> finished;
  std::exception_ptr failure;
  try {
    run_trials(trials, staging.path(), command.report.summary.warmup_s, finished);
  } catch (const Failure&) {
    if (finished.empty()) throw;
    failure = std::current_exception();
  }
  publish_runs(finished, command.out);
  ReportOptions report = command.report;
  if (failure) report.limits.clear();  // its own message matters more
  write_report(read_runs({command.out}), std::filesystem::path(command.out) / "", report);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

void add_measure_command(Command lab) {
  const auto options = std::make_shared<MeasureCommand>();
  Command command = lab.subcommand(
      "measure",
      "Time the real sender and receiver over an emulated link (default: pattern:desktop for 10 s)");
  command.text({"--out", "DIR", "For report.html, summary.json and the raw statistics", true}, options->out);
  options->plan.declare(command);
  add_report_flags(command, options->report);
  command.action([options] { run_measure(*options); });
}

}  // namespace airpane::lab
