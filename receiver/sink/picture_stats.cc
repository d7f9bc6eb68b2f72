#include "receiver/sink/picture_stats.h"

#include <algorithm>
#include <cmath>

namespace airpane::receiver {
namespace {

constexpr Duration kFirstBucket = 1us;
constexpr double kBucketRatio = 1.01;

}  // namespace

io::JsonLine stats_line(const PresentedPicture& picture, Instant origin) {
  const PictureInfo& info = picture.info;
  const PictureTimes& times = info.times;
  // Rounding the instants, not their differences, makes the printed stages add up.
  const auto age = [&](Instant at) {
    return std::chrono::round<std::chrono::microseconds>(at - times.captured);
  };
  io::JsonLine line;
  line.add("frame", info.frame).add("width", info.size.width).add("height", info.size.height);
  line.add("latency_ms", age(picture.presented)).add("refinement", info.refinement);
  line.add("bytes", info.bytes).add("lost_packets", info.lost_packets).add("film", info.film);
  line.add("time_s", to_seconds(times.captured - origin)).add("clock_error_ms", times.clock_error);
  line.add("superseded", picture.superseded);
  const std::array<std::pair<const char*, Instant>, 7> stage_ends{{
      {"capture_ms", times.coding_began},
      {"encode_ms", times.coding_ended},
      {"encoder_buffer_ms", times.last_sent},
      {"channel_ms", times.last_arrived},
      {"decoder_buffer_ms", times.decoding_resumed},
      {"decode_ms", times.decoded},
      {"present_ms", picture.presented},
  }};
  Instant began = times.captured;
  for (const auto& [key, ended] : stage_ends) {
    line.add(key, age(ended) - age(began));
    began = ended;
  }
  return line;
}

void LatencyHistogram::add(Duration latency) {
  const double ratio = to_seconds(std::max(latency, kFirstBucket)) / to_seconds(kFirstBucket);
  const auto bucket = static_cast<size_t>(std::lround(std::log(ratio) / std::log(kBucketRatio)));
  ++buckets_[std::min(bucket, buckets_.size() - 1)];
  ++count_;
}

Duration LatencyHistogram::percentile(double share) const {
  int64_t seen = 0;
  for (size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
    seen += buckets_[bucket];
    if (seen > 0 && static_cast<double>(seen) >= share * static_cast<double>(count_)) {
      return scaled(kFirstBucket, std::pow(kBucketRatio, static_cast<double>(bucket)));
    }
  }
  return {};
}

}  // namespace airpane::receiver
