#include "tools/lab/encode/command.h"

#include <filesystem>
#include <memory>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/io/file_writer.h"
#include "sender/source/open_source.h"
#include "tools/lab/encode/clip_encoder.h"

namespace airpane::lab {
namespace {

constexpr int kMostThreads = 64;

struct EncodeCommand {
  sender::SourceOptions source;
  std::string output;
  EncodeOptions coding;

  void run() const {
    std::error_code no_such_file;
    if (std::filesystem::equivalent(source.name == "-" ? "/dev/stdin" : source.name, output, no_such_file)) {
      throw UsageError("'{}' is the input: name another file for the output", output);
    }
    const std::unique_ptr<sender::Clip> clip = sender::open_clip(source);
    // An input that cannot be read must not cost the user an existing output file.
    std::optional<sender::ClipFrame> first = clip->next();
    if (!first) throw Failure("'{}' has no frames", source.name);
    io::FileWriter file(output);
    const EncodeTotals totals = encode_clip(std::move(*first), *clip, coding, [&file](ByteView picture) {
      file.wait_for_room();
      // With room to spare, or each slightly larger picture would fault in new memory.
      Bytes copy = file.spare_buffer();
      if (copy.capacity() < picture.size()) copy.reserve(2 * picture.size());
      copy.assign(picture.begin(), picture.end());
      file.write(std::move(copy));
    });
    file.close();
    logging::info("{} frames, {} bytes, {:.1f} Mbit/s", totals.frames, totals.size.in_bytes(),
                  (totals.size / std::max(totals.duration, Duration{1})).in_mbps());
  }
};

}  // namespace

void add_encode_command(Command lab) {
  using sender::CodingMode;
  const auto state = std::make_shared<EncodeCommand>();
  Command command = lab.subcommand("encode", "Code a clip as the sender does, without a network");
  command.text({"input", "IN", "A video or image file, pattern:NAME, or - for stdin", true},
               state->source.name);
  command.text({"output", "OUT.h264", "The H.264 stream, or - for stdout", true}, state->output);
  command.option({"--size", "WxH", "The size of a pattern; or: IN is raw bgr0 of this size"},
                 [state](const std::string& given) { state->source.size = parse_size(given); });
  command.number({"--qp", "N", "The quantiser, from 0 (lossless) to 57; default 22"},
                 Limits<int>{0, codec::kCoarsestQp.value}, state->coding.qp.value);
  command.choice<CodingMode>(
      {"--mode", "MODE", "auto (default), intra or motion"},
      {{"auto", CodingMode::kAuto}, {"intra", CodingMode::kIntra}, {"motion", CodingMode::kMotion}},
      state->coding.mode);
  command.number({"--threads", "N", "Coding threads; the stream is the same for any number"},
                 Limits<int>{1, kMostThreads}, state->coding.threads);
  command.number({"--frames", "N", "End after this many frames"}, Limits<int64_t>{1, 1'000'000'000'000},
                 state->source.frames);
  command.action([state] { state->run(); });
}

}  // namespace airpane::lab
