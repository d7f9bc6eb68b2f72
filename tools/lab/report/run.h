// The statistics of one run, as read from its files. The keys: docs/measuring.md.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/lab/summary/picture_quality.h"

namespace airpane::lab {

struct Stage {
  std::string_view key;
  std::string_view title;
};
inline constexpr std::array<Stage, 7> kStages{{{"capture_ms", "Capture"},
                                               {"encode_ms", "Encode"},
                                               {"encoder_buffer_ms", "Encoder buffer"},
                                               {"channel_ms", "Channel"},
                                               {"decoder_buffer_ms", "Decoder buffer"},
                                               {"decode_ms", "Decode"},
                                               {"present_ms", "Present"}}};

struct SentLine {
  int64_t frame = 0;
  bool refinement = false;
  bool dropped = false;
  bool restoring = false;
  double time_s = 0;
  double monotonic_s = kUnknown;
  double bytes = 0;
  double qp_max = kUnknown;
  double qp_mean = kUnknown;
  double skipped_mbs = 0;
  double capacity_mbit = kUnknown;
  double link_mbit = kUnknown;
  double budget_ms = kUnknown;
  double retransmissions = 0;
  double abandoned = 0;
};

struct ReceivedLine {
  int64_t frame = 0;
  bool refinement = false;
  bool superseded = false;
  double time_s = 0;
  double latency_ms = 0;
  double bytes = 0;
  double lost_packets = 0;
  double clock_error_ms = kUnknown;
  PictureQuality quality;
  std::array<double, kStages.size()> stages_ms{};
};

// A frame of the black-box check.
struct ScreenLine {
  double time_s = 0;
  double screen_ms = 0;
  double draw_ms = 0;
};

struct Point {
  double x = 0;
  double y = 0;
};

// What measure says of a run.
struct RunNotes {
  std::string settings;
  std::string swept;  // the flag that a sweep varies, and its value here
  std::string swept_value;
  std::string swept_unit;
};

// The picture with the lowest SSIM.
struct WorstFrame {
  int64_t frame = 0;
  PictureQuality quality;
  std::string png;  // it, beside its source
};

struct Run {
  std::string label;  // runs with the same label are repeats
  RunNotes notes;
  std::vector<SentLine> sent;
  std::vector<ReceivedLine> received;
  std::vector<ScreenLine> screen;
  std::vector<Point> link_mbit;  // the true capacity, from each time on
  std::optional<WorstFrame> worst;
};

}  // namespace airpane::lab
