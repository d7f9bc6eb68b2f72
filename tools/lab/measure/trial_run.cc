#include "tools/lab/measure/trial_run.h"

#include <algorithm>
#include <utility>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/io/json_lines.h"
#include "tools/lab/measure/dump_comparer.h"
#include "tools/lab/measure/live_run.h"
#include "tools/lab/report/frame_outcomes.h"
#include "tools/lab/report/run_files.h"
#include "tools/lab/report/time_series.h"

namespace airpane::lab {
namespace {

// The programs share this machine's monotonic clock.
Instant sender_time_zero(const Run& run) {
  const SentLine& first = run.sent.front();
  if (!known(first.monotonic_s))
    throw Failure("airpane-send's statistics have no monotonic_s; is it another version?");
  return Instant(from_seconds(first.monotonic_s - first.time_s));
}

// The mean of each interval, as fine as the chart of the video rate.
std::string capacity_lines(const Relay& relay, const Run& run) {
  constexpr int kSamplesPerInterval = 64;
  const Duration length = from_seconds(duration_s(run));
  const Duration interval = std::max<Duration>(10ms, length / 300);
  const Instant zero(sender_time_zero(run) - relay.start().value_or(Instant()));
  std::string text;
  double before = kUnknown;
  for (Duration time{}; time < length; time += interval) {
    double sum = 0;
    for (int i = 0; i < kSamplesPerInterval; ++i)
      sum += relay.forward().capacity(zero + time + interval * i / kSamplesPerInterval).in_mbps();
    if (sum == std::exchange(before, sum)) continue;
    text += io::JsonLine().add("time_s", to_seconds(time)).add("link_mbit", sum / kSamplesPerInterval).text();
  }
  return text;
}

std::string screen_lines(const std::vector<ScreenFrame>& frames, const Run& run) {
  std::string text;
  for (const ScreenFrame& frame : frames) {
    io::JsonLine line;
    line.add("time_s", to_seconds(frame.drawing_began - sender_time_zero(run)));
    text += line.add("screen_ms", frame.seen - frame.drawing_began)
                .add("draw_ms", frame.drawn - frame.drawing_began)
                .text();
  }
  return text;
}

// A picture each turn, so that Ctrl-C is noticed. A part would mislead, so it then writes nothing.
void write_quality(DumpComparer& comparer, const Run& run, const std::filesystem::path& folder,
                   double warmup_s, net::EventLoop& loop, ProgressBar& progress) {
  const double counted_from_s = warmup_s - receiver_time_offset_s(run);
  WorstFrameKeeper worst;
  std::string text;
  size_t done = 0;
  loop.run([&](Instant now) {
    if (done == run.received.size() || loop.interrupted()) {
      loop.stop();
      return kNever;
    }
    const ReceivedLine& line = run.received[done++];
    const bool counted = !line.refinement && line.time_s >= counted_from_s;
    const PictureQuality quality = comparer.compare_next(line.frame, counted ? &worst : nullptr);
    text += io::JsonLine()
                .add("frame", line.frame)
                .add("psnr_db", quality.psnr_db)
                .add("ssim", quality.ssim)
                .text();
    progress.show("comparing with the source",
                  static_cast<double>(done) / static_cast<double>(run.received.size()));
    return now;
  });
  if (done < run.received.size()) return;
  write_whole_file(folder / kPsnrFile, text);
  worst.write(folder);
}

Run measure_live(const Trial& trial, const std::filesystem::path& folder, const std::filesystem::path& dump,
                 net::EventLoop& loop, ProgressBar& progress) {
  LiveRun live(trial, folder, dump, loop);
  live.run(progress);
  const std::vector<ScreenFrame> screen = live.screen_frames();
  const auto is_empty = [&](std::string_view name) {
    return !std::filesystem::exists(folder / name) || std::filesystem::is_empty(folder / name);
  };
  if (is_empty(kSendFile) || is_empty(kReceiveFile)) throw Failure("no frame crossed the link");
  Run run = read_run_folder(folder);
  if (trial.link.has_bottleneck()) write_whole_file(folder / kLinkFile, capacity_lines(live.relay(), run));
  if (trial.screen) write_whole_file(folder / kScreenFile, screen_lines(screen, run));
  if (const uint64_t drops = live.relay().own_drops(); drops > 0) {
    progress.wipe();
    logging::warn("the emulator could not keep up, and dropped {} datagrams beyond its settings", drops);
  }
  return run;
}

}  // namespace

void run_trial(const Trial& trial, const std::filesystem::path& folder, double warmup_s, net::EventLoop& loop,
               ProgressBar& progress) {
  write_notes(folder, trial.notes);
  const bool compares = trial.source_repeats() && !trial.screen && !trial.no_psnr;
  const std::filesystem::path dump = compares ? folder / "stream.h264" : "";
  const Run run = measure_live(trial, folder, dump, loop, progress);
  if (!compares) return;
  DumpComparer comparer(dump, trial.source);
  write_quality(comparer, run, folder, warmup_s, loop, progress);
  std::filesystem::remove(dump);
}

}  // namespace airpane::lab
