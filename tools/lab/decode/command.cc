#include "tools/lab/decode/command.h"

#include <memory>

#include "common/base/log.h"
#include "common/base/worker_pool.h"
#include "tools/lab/decode/decode_file.h"

namespace airpane::lab {

void add_decode_command(Command lab) {
  const auto job = std::make_shared<DecodeJob>(DecodeJob{.threads = default_coding_threads()});
  Command command = lab.subcommand("decode", "Decode a stream from encode or --dump to raw bgr0 frames");
  command.text({"IN", "IN.h264", "The stream, or - for standard input", true}, job->input);
  command.text({"OUT", "OUT.bgr0", "The frames, or - for standard output", true}, job->output);
  command.number({"--threads", "N", "Threads that decode"}, Limits{1, 64}, job->threads);
  command.action([job] {
    const DecodeSummary summary = decode_file(*job);
    logging::info("decoded {} frame{} of {}x{}", summary.frames, summary.frames == 1 ? "" : "s",
                  summary.size.width, summary.size.height);
  });
}

}  // namespace airpane::lab
