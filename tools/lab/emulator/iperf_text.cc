#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "tools/lab/emulator/iperf_intervals.h"
#include "tools/lab/emulator/number_table.h"
#include "tools/lab/emulator/words.h"

namespace airpane::lab {
namespace {

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

// With one space between words, as editors and web pages change the others.
std::string single_spaced(std::string_view text) {
  std::string spaced(text);
  for (size_t at = 0; (at = spaced.find("\u00a0", at)) != std::string::npos;) spaced.replace(at, 2, " ");
  std::ranges::replace(spaced, '\t', ' ');
  const auto doubled = [](char a, char b) { return a == ' ' && b == ' '; };
  spaced.erase(std::unique(spaced.begin(), spaced.end(), doubled), spaced.end());
  return spaced;
}

std::optional<double> local_number(std::string_view text) {
  std::string number(trimmed(text));
  std::ranges::replace(number, ',', '.');
  return plain_number(number);
}

// iperf counts bits in thousands, and bytes in 1024s.
std::optional<double> bits_per_second(std::string_view unit) {
  const size_t prefix = std::string_view("KMGT").find(unit[0]);
  const double power = prefix == std::string_view::npos ? 0 : static_cast<double>(prefix + 1);
  if (power > 0) unit.remove_prefix(1);
  if (unit == "bits/sec") return std::pow(1000, power);
  if (unit == "Bytes/sec") return 8 * std::pow(1024, power);
  return std::nullopt;
}

// "6" for "[  6]", and "6 RX-S" for "[  6][RX-S]", after a timestamp or not.
std::string stream_name(std::string_view text) {
  std::string name;
  size_t close = text.rfind(']');
  for (size_t open;
       close != std::string_view::npos && (open = text.rfind('[', close)) != std::string_view::npos;) {
    if (!name.empty()) name.insert(name.begin(), ' ');
    name.insert(0, trimmed(text.substr(open + 1, close - open - 1)));
    close = open > 0 && text[open - 1] == ']' ? open - 1 : std::string_view::npos;
  }
  return name;
}

// "20260504100000,10.0.0.1,5001,10.0.0.2,40000,3,0.0-1.0,1048576,8388608", and five more for UDP.
bool is_csv_interval(const Cells& cells) {
  constexpr size_t kStampDigits = 14;
  return cells.size() >= 9 && cells[0].size() >= kStampDigits && looks_like_number(cells[0]) &&
         cells[6].find('-', 1) != std::string_view::npos;
}

class IperfLog {
 public:
  void read(const TextLine& line) {
    if (line.text.starts_with('#') || line.text.find_first_not_of("0123456789") == std::string_view::npos)
      return;
    const std::string text = single_spaced(line.text);
    if (const Cells cells = split_cells(text, ','); is_csv_interval(cells)) return read_csv(line, cells);
    const size_t bracket = text.rfind(']');
    const std::string_view rest =
        bracket == std::string::npos ? "" : trimmed(std::string_view(text).substr(bracket + 1));
    const bool timed =
        !rest.empty() && is_digit(rest[0]) && (mentions(rest, " sec") || mentions(rest, "s/sec"));
    timed ? read_interval(line, stream_name(text), rest) : read_banner(text);
  }

  std::vector<IperfTest> finish() {
    end_test();
    if (tests_.empty() && has_totals_) throw Failure("iperf gave only totals; run it with -i 1");
    return std::move(tests_);
  }

 private:
  struct Stream {
    std::optional<IperfSide> side;  // as the line of its connection shows
    bool sends_udp = false;
    std::vector<IperfInterval> intervals;
    double longest = 0;
  };

  void read_banner(std::string_view text) {
    const bool client = mentions(text, "Connecting to host"), fetched = mentions(text, "Server output");
    const bool accepted = mentions(text, "Accepted connection");
    const bool connected = mentions(text, "] local ") && mentions(text, " connected ");
    if (client || fetched || accepted || (connected && has_intervals())) end_test();
    if (client || fetched) is_server_output_ = fetched;
    if (client) reverse_ = false;
    if (client || accepted || mentions(text, "TCP port")) udp_ = false;
    if (mentions(text, "UDP port") || mentions(text, "Datagrams")) udp_ = true;
    if (mentions(text, "Reverse mode")) reverse_ = true;
    if (client || mentions(text, "Client connecting")) at_server_ = false;
    if (fetched || accepted || mentions(text, "Server listening")) at_server_ = true;
    if (const size_t port = text.find("P port ");
        port != std::string_view::npos && mentions(text, "listening"))
      listening_port_ = text.substr(port + 7, text.find(' ', port + 7) - (port + 7));
    if (connected && mentions(text, "connected with")) read_connection(text);
    if (mentions(text, "] Sent ")) streams_[stream_name(text)].sends_udp = true;
  }

  // In iperf2's two-way tests, both ends listen and both connect.
  void read_connection(std::string_view text) {
    const bool accepted = mentions(text, fmt::format(" port {} connected", listening_port_));
    const bool reverse = mentions(text, "(reverse)");
    const bool receives = listening_port_.empty() ? reverse : accepted && !reverse;
    const IperfSide side = receives ? IperfSide::kReceiver : IperfSide::kTcpSender;
    if (!at_server_.has_value()) return;
    const std::string name = stream_name(text);
    streams_[name].side = side;
    // A star marks the way back.
    const IperfSide opposite = receives ? IperfSide::kTcpSender : IperfSide::kReceiver;
    if (!name.starts_with('*')) streams_["*" + name].side = mentions(text, "duplex") ? opposite : side;
  }

  // `more` is what follows the rate: jitter and loss, a count of datagrams, or retries and the window.
  IperfSide side_of(const std::string& name, std::string_view more) {
    if (mentions(name, "RX-") || (mentions(more, " ms ") && mentions(more, "%)")))
      return IperfSide::kReceiver;
    const bool is_sum = name.starts_with("SUM");
    if (udp_ || mentions(more, "pps") || (!is_sum && looks_like_number(more))) return IperfSide::kUdpSender;
    if (mentions(name, "TX-") || mentions(more, "Bytes")) return IperfSide::kTcpSender;
    if (is_sum && last_side_) return *last_side_;
    if (const std::optional<IperfSide> side = streams_[name].side) return *side;
    if (!at_server_.has_value()) return IperfSide::kUnknown;
    return *at_server_ != reverse_ ? IperfSide::kReceiver : IperfSide::kTcpSender;
  }

  void read_interval(const TextLine& line, const std::string& name, std::string_view text) {
    if (mentions(text, "omitted") || mentions(text, "out-of-order") || mentions(text, "PDF")) return;
    if (mentions(text, "sender") || mentions(text, "receiver")) {
      has_totals_ = true;
      return;
    }
    std::istringstream words{std::string(text)};
    std::string from, to, sec, amount, amount_unit, rate, unit, more;
    std::getline(words, from, '-');
    const bool whole = static_cast<bool>(words >> to >> sec >> amount >> amount_unit >> rate >> unit);
    const std::optional<double> start = local_number(from), end = local_number(to),
                                value = local_number(rate);
    const std::optional<double> scale = whole ? bits_per_second(unit) : std::nullopt;
    if (!start || !end || !value || !scale)
      throw line_failure(line,
                         "expected an iperf interval, such as '0.00-1.00 sec 4.55 MBytes 37.6 Mbits/sec'");
    std::getline(words, more);
    last_side_ = side_of(name, trimmed(more));
    add(name, {line, *start, *end, BitRate::bps(*value * *scale), *last_side_, name.starts_with("SUM")});
  }

  void read_csv(const TextLine& line, const Cells& cells) {
    const size_t dash = cells[6].find('-', 1);
    const std::optional<double> start = plain_number(cells[6].substr(0, dash));
    const std::optional<double> end = plain_number(cells[6].substr(dash + 1)), rate = plain_number(cells[8]);
    if (!start || !end || !rate) throw line_failure(line, "expected an interval of iperf's CSV");
    const std::string name(cells[5]);
    add(name, {line, *start, *end, BitRate::bps(*rate), IperfSide::kUnknown, name == "-1"});
    // A UDP sender's total has no count of the datagrams that arrived.
    if (cells.size() > 11 && cells[11] == "-1") streams_[name].sends_udp = true;
  }

  // A line that goes back in time is a total if it reaches the stream's end, and else starts a new test.
  void add(const std::string& name, const IperfInterval& interval) {
    constexpr double kRounding = 0.006;
    if (interval.end < interval.start) throw line_failure(interval.line, "the time goes backwards");
    if (const Stream& stream = streams_[name]; !stream.intervals.empty()) {
      const double reached = stream.intervals.back().end;
      if (interval.start < reached - kRounding) {
        // The two ends stop their clocks a little apart.
        if (interval.end >= reached - stream.longest / 4) return;
        if (interval.start > stream.intervals[0].start)
          throw line_failure(interval.line, "the time goes backwards");
        end_test();
      }
    } else if (interval.start > kRounding && !tests_.empty() && !interval.is_sum && has_intervals()) {
      throw line_failure(interval.line, "two tests overlap");
    }
    Stream& stream = streams_[name];
    stream.intervals.push_back(interval);
    stream.longest = std::max(stream.longest, interval.end - interval.start);
  }

  bool has_intervals() const {
    return std::ranges::any_of(streams_, [](const auto& entry) { return !entry.second.intervals.empty(); });
  }

  void end_test() {
    const bool sends_udp =
        std::ranges::any_of(streams_, [](const auto& entry) { return entry.second.sends_udp; });
    const auto has_side = [&](IperfSide side) {
      return std::ranges::any_of(streams_, [&](const auto& entry) {
        return entry.second.side == side && !entry.second.intervals.empty();
      });
    };
    // iperf2 adds the two directions up.
    if (has_side(IperfSide::kReceiver) && has_side(IperfSide::kTcpSender)) streams_.erase("SUM");
    IperfTest test{.is_server_output = is_server_output_};
    for (const auto& entry : streams_) {
      for (IperfInterval interval : entry.second.intervals) {
        if (sends_udp && interval.side != IperfSide::kReceiver) interval.side = IperfSide::kUdpSender;
        test.intervals.push_back(interval);
      }
    }
    if (!test.intervals.empty()) tests_.push_back(std::move(test));
    streams_.clear();
    last_side_.reset();
  }

  std::vector<IperfTest> tests_;
  std::map<std::string, Stream> streams_;
  std::optional<IperfSide> last_side_;
  std::optional<bool> at_server_;
  std::string listening_port_;
  bool reverse_ = false;
  bool udp_ = false;
  bool is_server_output_ = false;
  bool has_totals_ = false;
};

}  // namespace

std::vector<IperfTest> read_iperf_text(std::span<const TextLine> lines) {
  IperfLog log;
  for (const TextLine& line : lines) log.read(line);
  return log.finish();
}

}  // namespace airpane::lab
