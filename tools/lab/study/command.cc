#include "tools/lab/study/command.h"

#include <memory>

#include "common/base/log.h"
#include "tools/lab/systems/fibre_wireless/study.h"
#include "tools/lab/systems/frame_rate/study.h"
#include "tools/lab/systems/layers/study.h"
#include "tools/lab/systems/progressive/study.h"
#include "tools/lab/systems/radio_power/study.h"
#include "tools/lab/systems/wyner_ziv/study.h"

namespace airpane::lab {
namespace {

using Study = StudyReport (*)(const StudyOptions&);

struct StudyCommand {
  Study study = nullptr;
  StudyOptions options;
  std::string out;
  bool json = false;

  void run() const {
    make_report_folder(out);
    logging::set_level(logging::Level::kError);  // simulated senders would greet, and warn of starved links
    const StudyReport report = study(options);
    write_study_report(report, out);
    fmt::print("{}", json ? report_json(report) : report_text(report));
  }
};

}  // namespace

void add_study_command(Command lab) {
  const auto state = std::make_shared<StudyCommand>();
  Command command = lab.subcommand("study", "Reproduce a published result, and show it beside ours");
  command.choice<Study>(
      {"name", "layers|progressive|wyner-ziv|frame-rate|radio-power|fibre-wireless", "The study", true},
      {{"layers", study_layers},
       {"progressive", study_progressive},
       {"wyner-ziv", study_wyner_ziv},
       {"frame-rate", study_frame_rate},
       {"radio-power", study_radio_power},
       {"fibre-wireless", study_fibre_wireless}},
      state->study);
  command.text({"--out", "DIR", "Write report.html, summary.json and figure.svg there", true}, state->out);
  command.toggle("--quick", "Use small pictures and fewer settings", state->options.quick);
  command.toggle("--json", "Print the summary as JSON", state->json);
  sender::add_source_flags(command, state->options.source);
  command.number({"--seed", "N", "Makes the bit errors repeat (default: 1)"}, Limits<uint64_t>{0, UINT32_MAX},
                 state->options.seed);
  command.action([state] { state->run(); });
}

}  // namespace airpane::lab
