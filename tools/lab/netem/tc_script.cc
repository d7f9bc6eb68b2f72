#include "tools/lab/netem/tc_script.h"

#include <fmt/format.h>

#include <algorithm>

namespace airpane::lab {
namespace {

// netem's own limit counts the packets in flight too, and the kernel keeps the other three from one
// change to the next. Later words override all four.
constexpr std::string_view kNetemDefaults = "limit 100000 corrupt 0% rate 0bit slot 0us";

// tbf can neither stop nor be unlimited.
constexpr BitRate kSlowestBucket = BitRate::bps(8000);
constexpr BitRate kFastestBucket = BitRate::mbps(100'000);
// The bucket must hold a whole packet, and make up for a late timer.
constexpr DataSize kLeastBurst = DataSize::bytes(1600);
constexpr Duration kBurstTime = 250us;
constexpr DataSize kLeastQueue = DataSize::bytes(6000);
constexpr DataSize kMostQueue = DataSize::bytes(2'000'000'000);

std::string bucket_words(const NetemSetting& setting, DataSize queue) {
  const BitRate rate = std::clamp(setting.rate, kSlowestBucket, kFastestBucket);
  const DataSize burst = std::max(kLeastBurst, rate * kBurstTime) + rate * setting.bunch;
  return fmt::format("rate {:.0f}bit burst {} limit {}", rate.in_bps(),
                     std::min(burst, kMostQueue).in_bytes(),
                     std::clamp(queue, kLeastQueue, kMostQueue).in_bytes());
}

}  // namespace

std::string TcScript::change_to(const NetemSetting& setting) {
  const std::string start = fmt::format("qdisc {} dev {}", last_ ? "change" : "add", device_);
  std::string lines;
  if (!last_ || last_->words != setting.words) {
    lines += fmt::format("{} root handle 1: netem {}{}{}\n", start, kNetemDefaults,
                         setting.words.empty() ? "" : " ", setting.words);
  }
  if (queue_ && (!last_ || last_->rate != setting.rate || last_->bunch != setting.bunch))
    lines += fmt::format("{} parent 1:1 handle 2: tbf {}\n", start, bucket_words(setting, *queue_));
  last_ = setting;
  return lines;
}

std::string TcScript::removal() const { return fmt::format("qdisc del dev {} root handle 1:\n", device_); }

}  // namespace airpane::lab
