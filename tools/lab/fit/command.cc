#include "tools/lab/fit/command.h"

#include <algorithm>
#include <filesystem>
#include <memory>

#include "common/base/errors.h"
#include "common/codec/format.h"
#include "common/codec/motion/search_effort.h"
#include "common/io/file_writer.h"
#include "sender/source/open_source.h"
#include "tools/lab/fit/findings.h"
#include "tools/lab/fit/later_frames.h"

namespace airpane::lab {
namespace {

void write_text(const std::string& path, const std::string& text) {
  io::FileWriter file(path);
  file.write(ByteView(reinterpret_cast<const uint8_t*>(text.data()), text.size()));
  file.close();
}

struct FitCommand {
  sender::SourceOptions source;
  std::string plot = "fit.svg";
  int skip = 0;
  size_t frame_count = 5;
  int later_frames = 150;  // as in the paper
  GridOptions grid_options;
  std::optional<BitRate> max_rate;
  std::optional<Duration> max_time;
  double max_power = 1;

  Grid measure(sender::Clip& clip, std::vector<Image>& frames) const {
    Duration period{};
    for (int index = 0; frames.size() < frame_count; ++index) {
      const std::optional<sender::ClipFrame> frame = clip.next();
      if (!frame || (!frames.empty() && frame->pixels.size != frames.front().size())) break;
      if (index >= skip) frames.emplace_back(frame->pixels);
      period = std::max<Duration>(frame->period, 1ms);
    }
    if (frames.size() <= kWarmUpFrames)
      throw Failure("a fit needs three frames of one size, and '{}' gives {}", source.name, frames.size());
    return measure_grid(frames, period, grid_options);
  }

  void run() const {
    if (grid_options.finest_qp >= grid_options.coarsest_qp)
      throw UsageError("--min-qp must be below --max-qp");
    std::error_code no_such_file;
    if (std::filesystem::equivalent(source.name == "-" ? "/dev/stdin" : source.name, plot, no_such_file))
      throw UsageError("'{}' is the input: name another file for the plot", plot);
    const std::unique_ptr<sender::Clip> clip = sender::open_clip(source);
    std::vector<Image> frames;
    const Grid grid = measure(*clip, frames);
    const sender::CodingModel model = fit_model(grid);
    const CodingLimits limits{max_rate.value_or(rate_across(grid, 0.5)), max_time.value_or(grid.period),
                              max_power};
    std::string text = findings_text(grid, model, limits);
    if (const std::optional<GridPoint> answer = optimise(grid, model, limits).point;
        answer && later_frames > 0)
      text += later_frames_text(code_later_frames(frames, *clip, later_frames, *answer), grid, limits);
    write_text("-", text);
    write_text(plot, findings_figure(grid, model, std::filesystem::path(source.name).filename().string()));
  }
};

}  // namespace

void add_fit_command(Command lab) {
  const auto state = std::make_shared<FitCommand>();
  Command command =
      lab.subcommand("fit", "Fit the delay-power-rate-distortion model to a clip, and optimise it");
  command.text({"input", "IN", "A video file, pattern:NAME, or - for stdin", true}, state->source.name);
  command.text({"--out", "F.svg", "The plot of model against measurement (default: fit.svg)"}, state->plot);
  command.option({"--size", "WxH", "The size of a pattern; or: IN is raw bgr0 of this size"},
                 [state](const std::string& given) { state->source.size = parse_size(given); });
  command.option({"--max-size", "WxH", "Shrink larger pictures to fit, which is quicker"},
                 [state](const std::string& given) { state->source.max_size = parse_size(given); });
  command.number({"--skip", "N", "Start after this many frames"}, Limits{0, 1'000'000}, state->skip);
  command.number({"--frames", "N", "Frames to code at each setting (default: 5)"},
                 Limits<size_t>{kWarmUpFrames + 1, 120}, state->frame_count);
  command.number({"--later-frames", "N", "Then try the answer on up to this many more (default: 150)"},
                 Limits{0, 100'000}, state->later_frames);
  GridOptions& grid = state->grid_options;
  command.number({"--max-range", "N", "Try the powers of two up to this search range (default: 64)"},
                 Limits{2, codec::kLongestSearchRange}, grid.longest_range);
  const Limits lossy{1, codec::kCoarsestQp.value};
  command.number({"--min-qp", "N", "The finest quantiser to try (default: 18)"}, lossy, grid.finest_qp);
  command.number({"--max-qp", "N", "The coarsest (default: 42)"}, lossy, grid.coarsest_qp);
  command.number({"--repeats", "N", "Time each setting this often (default: 5)"}, Limits{1, 100},
                 grid.repeats);
  command.number({"--max-rate", "MBIT", "The limit on rate (default: the middle of those measured)"},
                 Limits{0.001, 100'000.0}, state->max_rate, BitRate::mbps);
  command.number({"--encode-budget", "MS", "The limit on a frame's encoding time (default: its period)"},
                 Limits{0.01, 10'000.0}, state->max_time, from_ms);
  command.number({"--max-power", "SHARE", "The limit on power, where 1 is full clock speed (default: 1)"},
                 Limits{0.001, 1.0}, state->max_power);
  command.action([state] { state->run(); });
}

}  // namespace airpane::lab
