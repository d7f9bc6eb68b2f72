#include "common/base/command_line.h"
#ifdef HAS_ENCODE
#include "tools/lab/encode/command.h"
#endif
#ifdef HAS_DECODE
#include "tools/lab/decode/command.h"
#endif
#ifdef HAS_LINK
#include "tools/lab/link/command.h"
#endif
#ifdef HAS_SIMULATE
#include "tools/lab/simulate/command.h"
#endif
#ifdef HAS_MEASURE
#include "tools/lab/measure/command.h"
#endif
#ifdef HAS_REPORT
#include "tools/lab/report/command.h"
#endif
#ifdef HAS_FIT
#include "tools/lab/fit/command.h"
#endif
#ifdef HAS_NETEM
#include "tools/lab/netem/command.h"
#endif

int main(int argc, char** argv) {
  using namespace airpane;
  return run_program("airpane-lab", "Experiments with airpane's codec, links and rate control", argc, argv,
                     []([[maybe_unused]] Command lab) {
#ifdef HAS_ENCODE
                       lab::add_encode_command(lab);
#endif
#ifdef HAS_DECODE
                       lab::add_decode_command(lab);
#endif
#ifdef HAS_LINK
                       lab::add_link_command(lab);
#endif
#ifdef HAS_SIMULATE
                       lab::add_simulate_command(lab);
#endif
#ifdef HAS_MEASURE
                       lab::add_measure_command(lab);
#endif
#ifdef HAS_REPORT
                       lab::add_report_command(lab);
#endif
#ifdef HAS_FIT
                       lab::add_fit_command(lab);
#endif
#ifdef HAS_NETEM
                       lab::add_netem_command(lab);
#endif
                     });
}
