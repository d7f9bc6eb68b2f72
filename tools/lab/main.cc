#include "common/base/command_line.h"
#include "tools/lab/compare/command.h"
#include "tools/lab/decode/command.h"
#include "tools/lab/encode/command.h"
#include "tools/lab/fit/command.h"
#include "tools/lab/link/command.h"
#include "tools/lab/measure/command.h"
#include "tools/lab/netem/command.h"
#include "tools/lab/report/command.h"
#include "tools/lab/simulate/command.h"
#include "tools/lab/study/command.h"

int main(int argc, char** argv) {
  using namespace airpane;
  const auto add_commands = [](Command lab) {
    lab::add_encode_command(lab);
    lab::add_decode_command(lab);
    lab::add_link_command(lab);
    lab::add_simulate_command(lab);
    lab::add_measure_command(lab);
    lab::add_report_command(lab);
    lab::add_fit_command(lab);
    lab::add_compare_command(lab);
    lab::add_study_command(lab);
    lab::add_netem_command(lab);
  };
  return run_program("airpane-lab", "Experiments with airpane's codec, links and rate control", argc, argv,
                     add_commands);
}
