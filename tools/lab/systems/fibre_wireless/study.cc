#include "tools/lab/systems/fibre_wireless/study.h"

#include <fmt/format.h>

#include "common/base/random.h"
#include "tools/lab/emulator/link.h"
#include "tools/lab/systems/fibre_wireless/link_budget.h"
#include "tools/lab/systems/fibre_wireless/sliced_picture.h"

namespace airpane::lab {
namespace {

// The finest lossy quantiser that is any smaller than exact coding. The thesis has QP 1.
constexpr codec::Qp kFineQp{10};
// As in airpane's own ARQ.
constexpr int kArqAttempts = 11;
// A stream reaches as far as it keeps this quality.
constexpr double kUsableDb = 30;
// Closer together where each stream begins to fail.
constexpr std::array kMetres{1.0, 1.6, 1.8, 1.9, 2.0, 2.1, 2.2, 2.4, 3.0,
                             3.6, 4.0, 4.2, 4.4, 4.6, 4.8, 5.0, 5.4, 6.0};

struct FibreStream {
  std::string name;
  Slicing slicing;
  BitRate rate = kSlowFibreRate;
  Concealment concealment = Concealment::kInterpolation;
  int attempts = 1;
};

using PacketFrames = std::vector<std::vector<SlicePacket>>;

struct FibreExperiment {
  Footage footage;
  int rounds;
  uint64_t seed;
  // Over all attempts: the packets lost, and what the formula expects.
  double lost = 0;
  double expected = 0;
  double variance = 0;

  PacketFrames slice(const Slicing& slicing) const {
    PacketFrames frames;
    for (const sender::ClipFrame& frame : footage.frames)
      frames.push_back(slice_picture(frame.pixels, slicing));
    return frames;
  }

  double bits_per_pixel(const Slicing& slicing) const {
    double bytes = 0;
    for (const SlicePacket& packet : slice_picture(footage.frames.front().pixels, slicing))
      bytes += static_cast<double>(packet.bytes);
    return 8 * bytes / static_cast<double>(footage.size().area());
  }

  // The finest quantiser that takes no more than this.
  Slicing within_size(Slicing slicing, double bits) const {
    while (slicing.qp < codec::kCoarsestQp && bits_per_pixel(slicing) > bits) ++slicing.qp.value;
    return slicing;
  }

  std::vector<const SlicePacket*> transmit(const std::vector<SlicePacket>& packets, Link& link,
                                           int attempts) {
    std::vector<const SlicePacket*> arrived;
    for (const SlicePacket& packet : packets) {
      const Bytes datagram(packet.bytes);
      const DataSize on_air = DataSize::bytes(packet.bytes + link.settings().header_bytes);
      const double chance = 1 - std::pow(1 - link.settings().bit_error_rate, on_air.in_bits());
      for (int attempt = 0; attempt < attempts; ++attempt) {
        link.send({}, datagram);
        expected += chance;
        variance += chance * (1 - chance);
        if (!link.receive({}).empty()) {
          arrived.push_back(&packet);
          break;
        }
        ++lost;
      }
    }
    return arrived;
  }

  // PSNR against distance. The first frame only gives the screen its old pixels.
  std::vector<Point> curve(const FibreStream& stream) {
    const PacketFrames frames = slice(stream.slicing);
    std::vector<Image> clean(frames.size(), Image(footage.size()));
    std::vector<double> clean_errors;
    for (size_t i = 0; i < frames.size(); ++i) {
      Link perfect({});
      show_packets(transmit(frames[i], perfect, 1), stream.concealment, clean[i]);
      clean_errors.push_back(mean_squared_error(footage.frames[i].pixels, clean[i].view()));
    }
    std::vector<Point> points;
    for (const double metres : kMetres) {
      Link link({.bit_error_rate = fibre_bit_error_rate(metres, stream.rate)}, seed = Random(seed).next());
      double error = 0;
      for (int trial = 0; trial < rounds; ++trial) {
        const size_t index = 1 + trial % (frames.size() - 1);
        const std::vector<const SlicePacket*> arrived = transmit(frames[index], link, stream.attempts);
        if (arrived.size() == frames[index].size()) {
          error += clean_errors[index];
          continue;
        }
        Image screen =
            stream.concealment == Concealment::kOldPixels ? clean[index - 1] : Image(footage.size());
        show_packets(arrived, stream.concealment, screen);
        error += mean_squared_error(footage.frames[index].pixels, screen.view());
      }
      points.push_back({metres, std::min(psnr_db(error / rounds), kExactDb)});
    }
    return points;
  }
};

// The distance at which a curve first falls below another, which has the same distances.
double crossing_of(const std::vector<Point>& curve, const std::vector<Point>& other) {
  for (size_t i = 1; i < curve.size(); ++i) {
    const double before = curve[i - 1].y - other[i - 1].y;
    const double after = curve[i].y - other[i].y;
    if (before >= 0 && after < 0) return std::lerp(curve[i - 1].x, curve[i].x, before / (before - after));
  }
  return kUnknown;
}

double reach_of(const std::vector<Point>& curve) {
  std::vector<Point> usable = curve;
  for (Point& point : usable) point.y = kUsableDb;
  return crossing_of(curve, usable);
}

// The mean, where packets of the slow stream are lost often enough to count, but most still arrive.
double gain_under_loss(const std::vector<Point>& curve, const std::vector<Point>& other) {
  constexpr Span kLossyMetres{4.3, 4.9};
  double sum = 0;
  int count = 0;
  for (size_t i = 0; i < curve.size(); ++i) {
    if (curve[i].x < kLossyMetres.from || curve[i].x > kLossyMetres.to) continue;
    sum += curve[i].y - other[i].y;
    ++count;
  }
  return sum / count;
}

Chart distance_chart(const char* title) {
  return {title, {"Distance (m)", Spacing::kExact}, {"RGB PSNR (dB)", Spacing::kExact}};
}

Chart error_chart() {
  constexpr double kLeastShown = 1e-12;
  Chart chart{
      "Bit errors", {"Distance (m)", Spacing::kExact}, {"Logarithm of the bit error rate", Spacing::kExact}};
  for (const BitRate rate : {kFastFibreRate, kSlowFibreRate}) {
    std::vector<Point> points;
    for (const double metres : kMetres) {
      const double errors = fibre_bit_error_rate(metres, rate);
      if (errors > kLeastShown) points.push_back({metres, std::log10(errors)});
    }
    add_curve(chart, fmt::format("{} Mbit/s", rate.in_mbps()), points);
  }
  return chart;
}

}  // namespace

StudyReport study_fibre_wireless(const StudyOptions& options) {
  FibreExperiment experiment{
      options.footage({"video", options.quick ? Size{384, 208} : Size{960, 540}, 3, 2}),
      options.quick ? 12 : 120, options.seed};
  StudyReport report{
      .title = "Video over fibre and 60 GHz",
      .setting = fmt::format("{}, in intra H.264, sent {} times at each distance.",
                             experiment.footage.describe(), experiment.rounds),
      .tables = {{"streams",
                  "The streams",
                  {{"quantiser", "Quantiser", 0},
                   {"bits_per_pixel", "Bits per pixel", 2},
                   {"clean_psnr_db", "PSNR with no errors (dB)"},
                   {"reach_m", "Reach at 30 dB (m)", 2}}}},
      .charts = {distance_chart("Two quantisers"), distance_chart("Packet sizes"),
                 distance_chart("Scattering, concealment and ARQ"), error_chart()},
      .assumptions = {
          // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): each is a paragraph
          "The bit error rate is exp(-SNR / 2) / 2, and the slow stream has four times the energy in a bit. "
          "The "
          "published SNR leaves out the optical noise, so it is offset to give the fast stream 1e-6 at 2 m. "
          "The crossing's distance is therefore calibrated, not reproduced.",
          "One bit error loses a packet, in the link emulator. The coarse stream has a quarter of the fine "
          "one's size.",
          "Scattering stands in for flexible macroblock ordering, which the profile forbids: a checkerboard "
          "of "
          "one-macroblock slices, with a quantiser that keeps to the same size. Its gain is the mean from "
          "4.4 to 4.8 m.",
          "Old pixels, which is what airpane shows, come from an undamaged last frame. ARQ tries 11 times, "
          "and "
          "is charged neither time nor rate.",
          "PSNR is of the mean squared error over R, G and B. The thesis's is of luma, at 1080p."}};
  const auto run = [&](const FibreStream& stream, std::initializer_list<size_t> charts) {
    std::vector<Point> curve = experiment.curve(stream);
    report.tables[0].rows.push_back(
        {stream.name,
         {1.0 * stream.slicing.qp.value, experiment.bits_per_pixel(stream.slicing), curve[0].y,
          reach_of(curve)}});
    for (const size_t chart : charts) add_curve(report.charts[chart], stream.name, curve);
    return curve;
  };
  const Slicing fine{kFineQp};
  const Slicing coarse =
      experiment.within_size(fine, experiment.bits_per_pixel(fine) * (kSlowFibreRate / kFastFibreRate));
  const Slicing scattered =
      experiment.within_size({.qp = coarse.qp, .scattered = true}, experiment.bits_per_pixel(coarse));
  const std::vector<Point> fine_curve = run({"fine, 3000 bytes", fine, kFastFibreRate}, {0});
  const std::vector<Point> coarse_curve = run({"coarse, 3000 bytes", coarse}, {0, 1, 2});
  const std::vector<Point> small = run({"coarse, 2500 bytes", {coarse.qp, 2500}}, {1});
  const std::vector<Point> large = run({"coarse, 3500 bytes", {coarse.qp, 3500}}, {1});
  run({"coarse, 1200 bytes", {coarse.qp, 1200}}, {1});
  const std::vector<Point> scattered_curve = run({"scattered", scattered}, {2});
  run({.name = "old pixels", .slicing = coarse, .concealment = Concealment::kOldPixels}, {2});
  run({.name = "ARQ", .slicing = coarse, .attempts = kArqAttempts}, {2});

  const double crossing = crossing_of(fine_curve, coarse_curve);
  const double size_gain = gain_under_loss(small, large);
  const double scatter_gain = gain_under_loss(scattered_curve, coarse_curve);
  const double deviations = (experiment.lost - experiment.expected) / std::sqrt(experiment.variance);
  report.claims = {{"loss_deviations", "Packets lost beyond the formula's number, in standard deviations",
                    "0", deviations, within(deviations, -3, 3)},
                   {"clean_psnr_db", "PSNR of the coarse stream with no errors, in dB", "over 45, in luma",
                    coarse_curve[0].y},
                   {"crossing_m", "Where the fine stream loses its lead, in m (calibrated)", "about 2",
                    crossing, within(crossing, 1.5, 2.5)},
                   {"small_packet_gain_db", "Gain of 2500-byte packets over 3500, in dB", "above 0",
                    size_gain, size_gain > 0},
                   {"scattering_gain_db", "Gain of scattering at equal size, in dB", "up to 3", scatter_gain,
                    within(scatter_gain, 0, 3)}};
  return report;
}

}  // namespace airpane::lab
