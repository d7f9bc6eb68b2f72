#include "tools/lab/simulate/command.h"

#include <filesystem>
#include <memory>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/worker_pool.h"
#include "receiver/sink/picture_stats.h"
#include "sender/source/open_source.h"
#include "tools/lab/emulator/link_flags.h"
#include "tools/lab/report/run_files.h"
#include "tools/lab/report/worst_frame.h"
#include "tools/lab/virtual_world/consecutive_search.h"
#include "tools/lab/virtual_world/run_record.h"

namespace airpane::lab {
namespace {

// After the source has ended. A link that needs longer is as good as dead.
constexpr Duration kTimeToFinish = 120s;

struct SimulateFlags {
  sender::SourceOptions source{.name = "pattern:desktop"};
  LinkFlags link;
  WorldOptions world{.stream = {.threads = default_coding_threads()}};
  bool json = false;
  bool no_oracle = false;
  bool no_repair = false;
  std::string out;
};

// The two programs' --stats files, with what only a simulation knows.
class SimulatedStats {
 public:
  SimulatedStats(const std::filesystem::path& folder, const World& world, RunRecord& record)
      : folder_(folder), sent_(folder / kSendFile), shown_(folder / kReceiveFile) {
    record.on_report = [this, &world, &record](const sender::PictureReport& report) {
      const Duration time = report.captured - World::kBeginning;
      const BitRate rate = world.link().settings().capacity.mean(time, time + 1000ms / 60);
      sent_.write(
          sender::stats_line(report, record.frames().front().captured).add("link_mbit", rate.in_mbps()));
    };
    record.on_picture = [this, &record](const ShownPicture& shown, std::optional<double> psnr) {
      io::JsonLine line =
          receiver::stats_line({shown.picture.info, shown.time}, record.frames().front().captured);
      if (!psnr) return shown_.write(line);
      const PictureQuality quality = record.newest_quality();
      shown_.write(line.add("psnr_db", quality.psnr_db).add("ssim", quality.ssim));
      if (shown.picture.info.refinement) return;
      worst_.offer(shown.picture.info.frame, quality, shown.source->view(), shown.picture.pixels);
    };
  }

  void close() {
    sent_.close();
    shown_.close();
    worst_.write(folder_);
  }

 private:
  std::filesystem::path folder_;
  WorstFrameKeeper worst_;
  io::JsonLinesWriter sent_;
  io::JsonLinesWriter shown_;
};

void run_source_to_end(World& world) {
  bool finished = false;
  Instant last_frame = world.now();
  while (!finished && world.now() - last_frame < kTimeToFinish) {
    finished = world.run_to_end(1s);
    if (world.source().next_due() != kNever) last_frame = world.now();
  }
}

std::optional<codec::Qp> find_oracle(const SimulateFlags& flags, const RunRecord& record) {
  // Where L is drawn from the path, the oracle gets the first frame's.
  const SimulatedFrame& first = record.frames().front();
  return oracle_quantiser({.open_clip = [&] { return sender::open_clip(flags.source); },
                           .capacity = flags.world.link.capacity,
                           .first_frame = first.captured - World::kBeginning,
                           .latency_budget = first.report ? first.report->latency_budget : Duration{},
                           .stream = flags.world.stream});
}

io::JsonLine summary_json(const World& world, const RunRecord& record, std::optional<codec::Qp> oracle) {
  const RunSummary run = record.summary();
  const std::optional<sender::PictureReport>& last = record.frames().back().report;
  const Duration span = record.frames().back().captured - record.frames().front().captured;
  io::JsonLine json;
  json.add("frames", run.frames)
      .add("shown_frames", run.shown)
      .add("missed_frames", run.frames - run.shown)
      .add("late_frames", run.late)
      .add("late_percent", run.late_percent)
      .add("partial_frames", run.partial)
      .add("torn_frames", run.torn);
  json.add("qp_max", run.qp_max).add("qp_mean", run.qp_mean).add("qp_last", last ? last->tally.qp_max : 0);
  oracle ? json.add("qp_oracle", oracle->value)
         : json.add("qp_oracle", std::numeric_limits<double>::quiet_NaN());
  json.add("restorations", world.sender().restorations())
      .add("latency_p50_ms", run.latency_p50)
      .add("latency_p95_ms", run.latency_p95)
      .add("latency_p99_ms", run.latency_p99)
      .add("latency_max_ms", run.latency_max)
      .add("psnr_min_db", run.psnr_min_db)
      .add("psnr_p5_db", run.psnr_p5_db)
      .add("psnr_mean_db", run.psnr_mean_db)
      .add("ssim_min", run.ssim_min)
      .add("ssim_p5", run.ssim_p5)
      .add("ssim_mean", run.ssim_mean)
      .add("rate_mbit",
           run.frames > 1 ? (run.size / (span * run.frames / (run.frames - 1) + 1ns)).in_mbps() : 0.0)
      .add("retransmissions", run.retransmissions)
      .add("abandoned", run.abandoned)
      .add("repair_packets", run.repair_packets)
      .add("ends_exact", record.exact());
  return json;
}

void print_summary(const World& world, const RunRecord& record, std::optional<codec::Qp> oracle) {
  const RunSummary run = record.summary();
  fmt::print("frames     {} in all, {} shown, {} late; {} restorations\n", run.frames, run.shown, run.late,
             world.sender().restorations());
  fmt::print("latency    {:.1f} ms median, {:.1f} ms 99th percentile\n", to_ms(run.latency_p50),
             to_ms(run.latency_p99));
  fmt::print("quantiser  {:.1f} mean, {} at most; the oracle's: {}\n", run.qp_mean, run.qp_max,
             oracle ? std::to_string(oracle->value) : "none");
  if (run.shown == 0) return;
  fmt::print("PSNR       {:.1f} dB mean, {:.1f} dB at least; ends {}\n", run.psnr_mean_db, run.psnr_min_db,
             record.exact() ? "exact" : "inexact");
  if (known(run.ssim_mean))
    fmt::print("SSIM       {:.4f} mean, {:.4f} at least\n", run.ssim_mean, run.ssim_min);
}

void simulate(SimulateFlags& flags) {
  if (!flags.source.frames && !flags.source.duration &&
      (flags.source.loop || flags.source.name.starts_with("pattern:"))) {
    throw UsageError("this source has no end: give --frames or --duration");
  }
  if (flags.source.name == "-" && !flags.no_oracle) {
    throw UsageError("the oracle reads the source many times, which stdin cannot do: add --no-oracle");
  }
  if (flags.world.stream.control.raster &&
      flags.world.stream.control.algorithm != sender::RateControl::kPaper) {
    throw UsageError(
        "--timing raster needs --rate-control paper, as the default controller plans whole frames");
  }
  flags.world.link = flags.link.settings();
  logging::set_level(logging::Level::kWarning);  // the two ends' greetings would only confuse
  if (flags.no_repair) flags.world.receiver_features = wire::Features::all().without(wire::Feature::kRepair);
  flags.world.seed = flags.link.seed();
  flags.world.stream.policy = sender::frame_policy(flags.source.fps);
  sender::warn_of_overridden_flags(flags.world.stream);
  const std::unique_ptr<sender::Clip> clip = sender::open_clip(flags.source);
  World world(*clip, flags.world);
  RunRecord record(world, true);
  std::optional<SimulatedStats> stats;
  if (!flags.out.empty()) {
    std::filesystem::create_directories(flags.out);
    stats.emplace(flags.out, world, record);
  }
  run_source_to_end(world);
  if (stats) stats->close();
  if (record.frames().empty()) throw Failure("no frame was sent: the link is dead, or the source is empty");

  const std::optional<codec::Qp> oracle = flags.no_oracle ? std::nullopt : find_oracle(flags, record);
  if (flags.json) {
    fmt::print("{}", summary_json(world, record, oracle).text());
  } else {
    print_summary(world, record, oracle);
  }
}

void add_cost_flag(Command command, const std::string& name, const std::string& stage, Duration& per_mb) {
  constexpr int kMbsIn1080p = 8160;
  command.number({name, "MS", "Virtual time that " + stage + " a whole 1080p frame takes (default: 0)"},
                 Limits{0.0, 10'000.0}, per_mb, [](double ms) { return from_ms(ms / kMbsIn1080p); });
}

}  // namespace

void add_simulate_command(Command lab) {
  const auto flags = std::make_shared<SimulateFlags>();
  Command command = lab.subcommand("simulate", "Run the sender and the receiver in virtual time");
  sender::add_source_flags(command, flags->source);
  sender::add_stream_flags(command, flags->world.stream);
  flags->link.declare(command);
  command.choice<bool>(
      {"--timing", "frame|raster", "Whole frames at once, or the paper's scan-out (default: frame)"},
      {{"frame", false}, {"raster", true}}, flags->world.stream.control.raster);
  add_cost_flag(command, "--encode-time", "coding", flags->world.sender.cost.per_mb);
  add_cost_flag(command, "--search-time", "the motion search of", flags->world.sender.cost.per_searched_mb);
  add_cost_flag(command, "--decode-time", "decoding", flags->world.receiver.cost.per_mb);
  command.toggle("--no-oracle", "Leave out the consecutive search, which codes the source again",
                 flags->no_oracle);
  command.toggle("--no-repair", "Send no repair packets, to see what they gain", flags->no_repair);
  command.toggle("--json", "Print the summary as JSON", flags->json);
  command.text({"--out", "DIR", "Write the statistics and the worst frame there, for airpane-lab report"},
               flags->out);
  command.action([flags] { simulate(*flags); });
}

}  // namespace airpane::lab
