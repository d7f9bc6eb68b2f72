#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tools/lab/emulator/iperf_intervals.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

// Values are never copied or printed: both recurse, and a file may nest to any depth.
using Json = nlohmann::json;

const Json& member(const Json& object, const char* key) {
  static const Json kMissing;
  return object.contains(key) ? object[key] : kMissing;
}

bool says(const Json& value, std::string_view text) {
  return value.is_string() && value.get_ref<const std::string&>() == text;
}

std::optional<bool> truth(const Json& value) {
  if (value.is_boolean()) return value.get<bool>();
  return value.is_number() ? std::optional(value.get<double>() != 0) : std::nullopt;
}

class IperfDocuments {
 public:
  explicit IperfDocuments(const TextLine& first_line) : first_line_(first_line) {}

  void read(const Json& document) {
    const Json& event = member(document, "event");
    const Json& data = member(document, "data");
    if (says(event, "start")) start_test(data, false);
    if (says(event, "interval")) add_interval(data);
    if (!event.is_string()) read_report(document, false);
    read_report(says(event, "server_output_json") ? data : member(document, "server_output_json"), true);
    read_server_text(says(event, "server_output_text") ? data : member(document, "server_output_text"));
    if (const Json& error = says(event, "error") ? data : member(document, "error"); error.is_string())
      error_ = error.get<std::string>();
  }

  std::vector<IperfTest> finish() {
    std::erase_if(tests_, [](const IperfTest& test) { return test.intervals.empty(); });
    if (!tests_.empty()) return std::move(tests_);
    throw error_.empty() ? Failure("it is JSON, but has none of the intervals of iperf3 --json")
                         : Failure("iperf3 failed: {}", error_);
  }

 private:
  void read_report(const Json& report, bool is_server_output) {
    const Json& intervals = member(report, "intervals");
    if (!intervals.is_array()) return;
    start_test(member(report, "start"), is_server_output);
    for (const Json& interval : intervals) add_interval(interval);
  }

  void read_server_text(const Json& text) {
    if (!text.is_string()) return;
    for (IperfTest& test : read_iperf_text(split_lines(text.get_ref<const std::string&>()))) {
      for (IperfInterval& interval : test.intervals) interval.line = first_line_;
      tests_.push_back({std::move(test.intervals), true});
    }
  }

  // Older versions do not say in each interval which end they are.
  void start_test(const Json& start, bool is_server_output) {
    tests_.push_back({.is_server_output = is_server_output});
    const Json& settings = member(start, "test_start");
    udp_ = says(member(settings, "protocol"), "UDP");
    const bool client = start.contains("connecting_to");
    const bool known = client || start.contains("accepted_connection");
    sends_ =
        known ? std::optional(client != truth(member(settings, "reverse")).value_or(false)) : std::nullopt;
  }

  IperfSide side_of(const Json& sum) const {
    std::optional<bool> sends = truth(member(sum, "sender"));
    if (!sends.has_value()) sends = sum.contains("jitter_ms") ? std::optional(false) : sends_;
    if (sends == false) return IperfSide::kReceiver;
    if (udp_ || sum.contains("packets")) return IperfSide::kUdpSender;
    return sends.has_value() ? IperfSide::kTcpSender : IperfSide::kUnknown;
  }

  void add_interval(const Json& interval) {
    if (tests_.empty()) tests_.emplace_back();
    add_sum(member(interval, "sum"));
    if (interval.contains("sum_bidir_reverse")) add_sum(interval["sum_bidir_reverse"]);
  }

  void add_sum(const Json& sum) {
    if (truth(member(sum, "omitted")).value_or(false)) return;
    std::vector<IperfInterval>& intervals = tests_.back().intervals;
    const auto number = [&](const char* key) {
      const Json& value = member(sum, key);
      if (!value.is_number() || value.get<double>() < 0)
        throw Failure("interval {} has no number for '{}' in its 'sum'", intervals.size() + 1, key);
      return value.get<double>();
    };
    intervals.push_back({first_line_, number("start"), number("end"), BitRate::bps(number("bits_per_second")),
                         side_of(sum), true});
  }

  TextLine first_line_;
  std::vector<IperfTest> tests_;
  bool udp_ = false;
  std::optional<bool> sends_;
  std::string error_;
};

}  // namespace

std::vector<IperfTest> read_iperf_json(std::span<const TextLine> lines) {
  // Warnings, a prompt or a code fence may stand around it.
  const auto first =
      std::ranges::find_if(lines, [](const TextLine& line) { return line.text.starts_with('{'); });
  if (first == lines.end()) return {};
  std::istringstream text(
      std::string(first->text.data(), lines.back().text.data() + lines.back().text.size()));
  IperfDocuments documents(*first);
  try {
    // A server writes one document for each test.
    for (std::string other; (text >> std::ws).peek() != EOF;) {
      if (text.peek() == '{') {
        Json document;
        text >> document;
        documents.read(document);
      } else {
        std::getline(text, other);
      }
    }
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();
    throw Failure("its JSON is broken or cut short: {:.200}", what.substr(what.find("] ") + 2));
  }
  return documents.finish();
}

}  // namespace airpane::lab
