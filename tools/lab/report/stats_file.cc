#include "tools/lab/report/stats_file.h"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "tools/lab/emulator/number_table.h"

namespace airpane::lab {
namespace {

using Json = nlohmann::ordered_json;

// Discarded if it is malformed, or nested so deep that the library's copying could overflow the stack.
Json parse_json(std::string_view text) {
  constexpr int kDeepest = 32;  // our files are flat, but a user may add to them
  struct TooDeep : std::exception {};
  const auto limit_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kDeepest) throw TooDeep();
    return true;
  };
  try {
    return Json::parse(text, limit_depth, false);
  } catch (const TooDeep&) {
    return Json::value_t::discarded;
  }
}

// Fails before it has read half a gigabyte, and with advice.
std::string read_within_limit(const std::string& path) {
  std::error_code no_size;  // a pipe has none, and is stopped as it is read
  if (const uintmax_t bytes = std::filesystem::file_size(path, no_size);
      !no_size && bytes > kLargestFileMebibytes << 20)
    throw Failure("cannot read {}: it is larger than {} MiB; report on a part of it", path,
                  kLargestFileMebibytes);
  return read_whole_file(path);
}

class Fields {
 public:
  explicit Fields(const TextLine& line) : line_(line), object_(parse_json(line.text)) {}

  bool is_object() const { return object_.is_object(); }
  bool has(std::string_view key) const { return object_.contains(key); }
  bool flag(std::string_view key) const { return number(key, 0) != 0; }

  double number(std::string_view key, double absent = kUnknown) const {
    constexpr double kLargest = 1e13;
    const auto found = object_.find(key);
    if (found == object_.end() || found->is_null()) return absent;
    if (found->is_boolean()) return found->get<bool>() ? 1 : 0;
    if (found->is_number() && std::abs(found->get<double>()) < kLargest) return found->get<double>();
    throw line_failure(line_, fmt::format("{} is not a usable number", key));
  }

  std::string text(std::string_view key) const {
    const auto found = object_.find(key);
    return found != object_.end() && found->is_string() ? found->get<std::string>() : "";
  }

  double required(std::string_view key) const {
    if (!known(number(key)))
      throw line_failure(line_, fmt::format("it has no {}, as airpane's statistics do", key));
    return number(key);
  }

 private:
  TextLine line_;
  Json object_;
};

void for_each_line(const std::string& path, const std::function<void(const Fields&)>& take) {
  const std::string text = to_utf8(read_within_limit(path));
  const std::vector<TextLine> lines = split_lines(text);
  try {
    for (const TextLine& line : lines) {
      const Fields fields(line);
      if (fields.is_object()) {
        take(fields);
      } else if (&line == &lines.back() && lines.size() > 1 && line.text.starts_with('{') &&
                 !text.ends_with('\n')) {
        logging::warn("{} ends in the middle of line {}, which is left out", path, line.number);
      } else {
        throw line_failure(line, "expected a flat JSON object, as --stats writes");
      }
    }
  } catch (const Failure& failure) {
    throw Failure("cannot read {}: {}", path, failure.what());
  }
}

SentLine to_sent_line(const Fields& fields) {
  return {.frame = static_cast<int64_t>(fields.required("frame")),
          .refinement = fields.flag("refinement"),
          .dropped = fields.flag("dropped"),
          .restoring = fields.flag("restoring"),
          .time_s = fields.required("time_s"),
          .monotonic_s = fields.number("monotonic_s"),
          .bytes = fields.required("bytes"),
          .qp_max = fields.number("qp_max"),
          .qp_mean = fields.number("qp_mean"),
          .skipped_mbs = fields.number("skipped_mbs", 0),
          .capacity_mbit = fields.number("capacity_mbit"),
          .link_mbit = fields.number("link_mbit"),
          .budget_ms = fields.number("budget_ms"),
          .retransmissions = fields.number("retransmissions", 0),
          .abandoned = fields.number("abandoned", 0)};
}

PictureQuality to_quality(const Fields& fields) { return {fields.number("psnr_db"), fields.number("ssim")}; }

ReceivedLine to_received_line(const Fields& fields) {
  ReceivedLine line{.frame = static_cast<int64_t>(fields.required("frame")),
                    .refinement = fields.flag("refinement"),
                    .superseded = fields.flag("superseded"),
                    .time_s = fields.required("time_s"),
                    .latency_ms = fields.required("latency_ms"),
                    .bytes = fields.number("bytes", 0),
                    .lost_packets = fields.number("lost_packets", 0),
                    .clock_error_ms = fields.number("clock_error_ms"),
                    .quality = to_quality(fields)};
  for (size_t stage = 0; stage < kStages.size(); ++stage)
    line.stages_ms[stage] = fields.number(kStages[stage].key);
  return line;
}

// A receiver serves one sender after another, and each counts its frames from 0.
void keep_last_sender(const std::string& path, std::vector<ReceivedLine>& lines) {
  const auto restart =
      std::adjacent_find(lines.rbegin(), lines.rend(),
                         [](const auto& later, const auto& earlier) { return later.frame < earlier.frame; });
  if (restart == lines.rend()) return;
  lines.erase(lines.begin(), std::prev(restart.base()));
  logging::warn("{} covers several senders; only the last is used ({} lines)", path, lines.size());
}

}  // namespace

void read_statistics(const std::string& path, Run& run) {
  std::vector<SentLine> sent;
  std::vector<ReceivedLine> received;
  std::string receiver;
  for_each_line(path, [&](const Fields& fields) {
    if (!received.empty() || (sent.empty() && fields.has("latency_ms") && !fields.has("dropped"))) {
      received.push_back(to_received_line(fields));
    } else {
      if (sent.empty()) receiver = fields.text("receiver");
      if (fields.text("receiver") != receiver)
        throw Failure("it is about several receivers; keep one's lines, such as those with \"{}\"", receiver);
      sent.push_back(to_sent_line(fields));
    }
  });
  keep_last_sender(path, received);
  std::ranges::stable_sort(sent, {}, &SentLine::time_s);
  for (const SentLine& line : sent) {
    if (known(line.link_mbit)) run.link_mbit.push_back({line.time_s, line.link_mbit});
  }
  if (!sent.empty()) run.sent = std::move(sent);
  if (!received.empty()) run.received = std::move(received);
}

void read_psnr(const std::string& path, Run& run) {
  size_t index = 0;
  for_each_line(path, [&](const Fields& fields) {
    if (index == run.received.size() ||
        static_cast<double>(run.received[index].frame) != fields.required("frame")) {
      throw Failure("its frames are not those of the receiver's statistics");
    }
    run.received[index++].quality = to_quality(fields);
  });
}

void read_link(const std::string& path, Run& run) {
  run.link_mbit.clear();
  for_each_line(path, [&](const Fields& fields) {
    run.link_mbit.push_back({fields.required("time_s"), fields.required("link_mbit")});
  });
}

void read_screen(const std::string& path, Run& run) {
  for_each_line(path, [&](const Fields& fields) {
    run.screen.push_back(
        {fields.required("time_s"), fields.required("screen_ms"), fields.required("draw_ms")});
  });
}

void read_notes(const std::string& path, Run& run) {
  const Json notes = parse_json(to_utf8(read_within_limit(path)));
  if (!notes.is_object())
    throw Failure("cannot read {}: expected a flat JSON object, as measure writes", path);
  try {
    run.notes = {notes.value("settings", ""), notes.value("swept", ""), notes.value("swept_value", ""),
                 notes.value("swept_unit", "")};
  } catch (const Json::exception& error) {
    throw Failure("cannot read {}: {}", path, error.what());
  }
}

void read_worst_frame(const std::string& path, Run& run) {
  for_each_line(path, [&](const Fields& fields) {
    run.worst = {static_cast<int64_t>(fields.required("frame")),
                 {fields.required("psnr_db"), fields.required("ssim")}};
  });
}

void read_worst_picture(const std::string& path, Run& run) {
  if (!run.worst) return;
  run.worst->png = read_within_limit(path);
  if (!run.worst->png.starts_with("\x89PNG")) throw Failure("cannot read {}: it is not a PNG picture", path);
}

}  // namespace airpane::lab
