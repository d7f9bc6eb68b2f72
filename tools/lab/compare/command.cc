#include "tools/lab/compare/command.h"

#include <memory>

#include "common/base/log.h"
#include "tools/lab/compare/comparison.h"
#include "tools/lab/emulator/link_flags.h"

namespace airpane::lab {
namespace {

// JPEG 2000 takes about a second for a frame of 1080p.
constexpr int kFramesOfAnEndlessSource = 30;

struct CompareCommand {
  sender::SourceOptions source{.name = "pattern:desktop"};
  LinkFlags link;
  std::optional<Duration> latency_budget;
  std::string out;
  bool json = false;

  void run() {
    if (!source.frames && !source.duration && (source.loop || source.name.starts_with("pattern:")))
      source.frames = kFramesOfAnEndlessSource;
    const LinkSettings settings = link.settings();
    const Footage footage = load_footage(source);
    make_report_folder(out);
    logging::set_level(logging::Level::kWarning);  // the two ends' greetings would only confuse
    // What the sender would derive from this path.
    const Duration usual_budget = 5ms + 2 * settings.delay + 3 * settings.jitter;
    const StudyReport report = compare_contenders(
        {footage, settings, link.seed(), latency_budget.value_or(usual_budget)}, link.describe());
    write_study_report(report, out);
    fmt::print("{}", json ? report_json(report) : report_text(report));
  }
};

}  // namespace

void add_compare_command(Command lab) {
  const auto state = std::make_shared<CompareCommand>();
  Command command =
      lab.subcommand("compare", "Run airpane and five other systems over one link, in virtual time");
  sender::add_source_flags(command, state->source);
  state->link.declare(command);
  command.number({"--latency", "MS", "The latency budget L (default: from the link's delay and jitter)"},
                 Limits{0.1, 10'000.0}, state->latency_budget, from_ms);
  command.text({"--out", "DIR", "Write report.html, summary.json and figure.svg there", true}, state->out);
  command.toggle("--json", "Print the summary as JSON", state->json);
  command.action([state] { state->run(); });
}

}  // namespace airpane::lab
