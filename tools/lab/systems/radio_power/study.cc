#include "tools/lab/systems/radio_power/study.h"

#include <fmt/format.h>

#include "tools/lab/systems/radio_power/radio_states.h"
#include "tools/lab/systems/shared/steady_run.h"

namespace airpane::lab {
namespace {

constexpr BitRate kExampleRate = BitRate::mbps(0.5);
// The thesis's looser limit on signalling.
constexpr double kMessagesPerSecond = 2;
constexpr double kComparedPsnrDb = 36;

struct RadioPolicy {
  const char* name;
  std::optional<RadioLimits> limits;  // nothing: as the phone came

  double power_mw(BitRate rate) const {
    return steady_power_mw(limits ? tuned_radio(kNokiaN900, rate, *limits) : kNokiaN900, rate);
  }
};

constexpr RadioPolicy kUntuned{"untuned"};
constexpr RadioPolicy kTuned{"tuned", RadioLimits{}};
constexpr RadioPolicy kDisplayDelay{"40 ms of delay", RadioLimits{kMessagesPerSecond, 40ms}};
constexpr RadioPolicy kLongDelay{"5 s or more", RadioLimits{kMessagesPerSecond, 5s}};
constexpr std::array kRadioPolicies{
    kUntuned, kDisplayDelay, RadioPolicy{"1 s of delay", RadioLimits{kMessagesPerSecond, 1s}},
    RadioPolicy{"2 s of delay", RadioLimits{kMessagesPerSecond, 2s}}, kLongDelay};

std::vector<Claim> radio_claims(double power_at_quality) {
  const double untuned = kUntuned.power_mw(kExampleRate);
  const double tuned = kTuned.power_mw(kExampleRate);
  const auto saving = [&](const RadioPolicy& policy) {
    return 100 * (1 - policy.power_mw(kExampleRate) / untuned);
  };
  constexpr BitRate kLowRate = BitRate::mbps(0.1);
  const double ratio = kUntuned.power_mw(kLowRate) / kTuned.power_mw(kLowRate);
  return {{"untuned_mw", "Power at 500 kbit/s, untuned, in mW", "883, by its formula", untuned,
           within(untuned / 883, 0.98, 1.02)},
          {"tuned_mw", "Power at 500 kbit/s, tuned, in mW", "520, by its formula", tuned,
           within(tuned / 520, 0.98, 1.02)},
          {"low_rate_ratio", "Untuned over tuned power, at 100 kbit/s", "up to 2", ratio,
           within(ratio, 1.8, 2.2)},
          {"long_delay_saving_percent", "Saving at 500 kbit/s with 5 s of delay, in %", "significant",
           saving(kLongDelay), saving(kLongDelay) > 20},
          {"display_delay_saving_percent", "Saving at 500 kbit/s with 40 ms of delay, in %", "slight",
           saving(kDisplayDelay), saving(kDisplayDelay) < 5},
          {"power_at_36_db_mw", "Tuned power for 36 dB, in mW", "450 and 590, for two CIF clips",
           power_at_quality}};
}

Chart packet_chart() {
  Chart chart{
      "Within DCH: the cost of small packets", {"Packet size (bytes)"}, {"Power (mW)", Spacing::kExact}};
  for (const BitRate rate : {BitRate::mbps(0.1), BitRate::mbps(0.2)}) {
    std::vector<Point> points;
    // None is closer to the next than the radio's own 10 ms.
    for (const int bytes : {250, 500, 750, 1000, 1250, 1500})
      points.push_back(
          {1.0 * bytes, uplink_packet_power_mw(DataSize::bytes(bytes), DataSize::bytes(bytes) / rate)});
    add_curve(chart, fmt::format("{:.0f} kbit/s", rate.in_bps() / 1e3), points);
  }
  return chart;
}

Chart rate_chart() {
  Chart chart{"Power against rate", {"Rate (kbit/s)"}, {"Power (mW)"}};
  for (const auto& [name, settings] : {std::pair("N900", kNokiaN900), std::pair("carrier", kCarrier)}) {
    std::vector<Point> untuned;
    std::vector<Point> tuned;
    for (const double kbit : {20.0, 50.0, 100.0, 250.0, 500.0, 1000.0, 1500.0, 1950.0}) {
      const BitRate rate = BitRate::bps(1e3 * kbit);
      untuned.push_back({kbit, steady_power_mw(settings, rate)});
      tuned.push_back({kbit, steady_power_mw(tuned_radio(settings, rate), rate)});
    }
    add_curve(chart, name, untuned);
    add_curve(chart, fmt::format("{}, tuned", name), tuned);
  }
  return chart;
}

}  // namespace

StudyReport study_radio_power(const StudyOptions& options) {
  const Footage footage = options.footage(
      {"video", options.quick ? Size{176, 144} : Size{352, 288}, options.quick ? 40 : 180, 12});
  // The thesis's clips are at 30 Hz at most.
  const int every = std::max(1, static_cast<int>(std::lround(1 / to_seconds(footage.period()) / 30)));
  ResultTable table{"limits",
                    "Video under a power limit, on the tuned radio",
                    {{"rate_kbit", "Rate (kbit/s)", 0},
                     {"power_mw", "Power drawn (mW)", 0},
                     {"untuned_mw", "Untuned (mW)", 0},
                     {"psnr_db", "PSNR (dB)"},
                     {"frames_per_second", "Frames a second"}}};
  std::vector<std::vector<Point>> curves(kRadioPolicies.size());
  std::vector<Point> power_by_quality;
  for (const double limit : {440.0, 480.0, 540.0, 620.0, 720.0, 850.0}) {
    const BitRate rate = rate_within_power(kNokiaN900, limit);
    const SteadyOutcome video = run_on_steady_link(footage, {rate, every});
    table.rows.push_back({fmt::format("{} mW", limit),
                          {rate.in_bps() / 1e3, kTuned.power_mw(rate), kUntuned.power_mw(rate), video.psnr_db,
                           video.frames_per_second}});
    if (known(video.psnr_db)) power_by_quality.push_back({video.psnr_db, kTuned.power_mw(rate)});
    for (size_t i = 0; i < curves.size(); ++i)
      curves[i].push_back({kRadioPolicies[i].power_mw(rate), video.psnr_db});
  }
  Chart quality{"Quality against power", {"Power (mW)", Spacing::kExact}, {"RGB PSNR (dB)", Spacing::kExact}};
  for (size_t i = 0; i < curves.size(); ++i) add_curve(quality, kRadioPolicies[i].name, curves[i]);
  return {
      .title = "The power of a 3G radio",
      .setting = fmt::format("{}, coded by airpane at up to 30 Hz. All power is modelled, not metered.",
                             footage.describe()),
      .claims = radio_claims(value_at(power_by_quality, kComparedPsnrDb)),
      .tables = {table},
      .charts = {quality, rate_chart(), packet_chart()},
      .assumptions = {
          "Power comes from running the state machine on a steady rate, with the thesis's figures for a "
          "Nokia N900. Changes of state take no time.",
          "A cycle takes 10 signalling messages, which the thesis does not give. With a limit on delay, 2 "
          "a second are allowed. Significant is taken as over 20%, and slight as under 5%.",
          "A power limit becomes a rate, and the real sender keeps to it as to --max-rate, headers "
          "included. The radio's buffering would come on top of its latency.",
          "The thesis's PSNR is of luma, from the JM encoder, on other clips."}};
}

}  // namespace airpane::lab
