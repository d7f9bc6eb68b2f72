#include <atomic>
#include <set>
#include <thread>

#include "common/audio/pause.h"
#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/audio/sources/audio_track.h"
#include "sender/audio/sources/sources.h"
#include "sender/source/media/video_decoder.h"

namespace airpane::sender {
namespace {

// A file's audio leaves this early, so that the receiver can play it at the picture's very moment.
constexpr Duration kFileLead = 100ms;
// The source does not announce its start. At most this much of the first sound leaves late.
constexpr Duration kStartPoll = 10ms;
// Lets --fps 29.97 pass for 30000/1001, but not --fps 30.
constexpr double kSamePace = 1e-4;
// Twice what H.264 and H.265 allow.
constexpr size_t kMostReorderedPictures = 32;
// The sum of two such times still fits 64 bits of nanoseconds.
constexpr double kLatestSeconds = 4e9;

Duration picture_period(const std::string& path) {
  InputFile input(path, false);
  return VideoDecoder(std::make_unique<Demuxer>(input)).period();
}

// The time after which the pictures start again. It must be exactly theirs, as an error adds up with
// each lap, so their timestamps go through the same Timeline.
Duration measure_lap(const std::string& path, const std::stop_token& stop) {
  const Duration period = picture_period(path);
  InputFile input(path, false);
  const std::stop_callback interrupt(stop, [&] { input.interrupt(); });
  Demuxer demuxer(input);
  const double tick = av_q2d(demuxer.stream().time_base);
  Timeline timeline(period, from_seconds(tick), 1h);
  std::multiset<Duration> stamps;
  Duration last{};
  const auto place_earliest = [&] { last = timeline.place(stamps.extract(stamps.begin()).value()); };
  for (const av::Owned<AVPacket> packet = av::own(av_packet_alloc()); demuxer.read(*packet);) {
    if ((packet->flags & AV_PKT_FLAG_DISCARD) != 0) continue;
    const int64_t stamp = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;
    const double seconds = static_cast<double>(stamp) * tick;
    if (std::abs(seconds) < kLatestSeconds) stamps.insert(from_seconds(seconds));
    if (stamps.size() > kMostReorderedPictures) place_earliest();
  }
  while (!stamps.empty()) place_earliest();
  if (last > 0s) return std::chrono::round<std::chrono::microseconds>(last) + period;
  // A lone picture, such as an album's cover, stays while the whole audio plays.
  const double whole = static_cast<double>(demuxer.format().duration) / AV_TIME_BASE;
  return from_seconds(whole > 0.1 && whole < kLatestSeconds ? whole : kLatestSeconds);
}

class FilePlayer {
 public:
  FilePlayer(const SourceOptions& options, const FrameSource& pictures, BlockCoder& coder,
             const std::stop_token& stop)
      : options_(options), pictures_(pictures), coder_(coder), stop_(stop) {}

  void run() {
    std::optional<AudioTrack> track(std::in_place, options_.name);
    if (!track->exists() || !keeps_pace()) return;
    std::jthread measurer;
    if (options_.loop) measurer = std::jthread([this](const std::stop_token& stop) { find_lap(stop); });
    std::optional<Instant> start;
    while (!(start = pictures_.time_zero())) {
      if (!audio::pause_until(Clock::now() + kStartPoll, stop_)) return;
    }
    for (Instant lap_start = *start; play_lap(*track, lap_start); lap_start += lap_.load()) {
      track.emplace(options_.name);
    }
  }

 private:
  bool keeps_pace() const {
    if (!options_.fps ||
        std::abs(*options_.fps * to_seconds(picture_period(options_.name)) - 1) < kSamePace) {
      return true;
    }
    logging::info("no sound is sent, as --fps changes the file's pace");
    return false;
  }

  void find_lap(const std::stop_token& stop) {
    try {
      lap_ = measure_lap(options_.name, stop);
    } catch (const Failure& failure) {
      if (!stop.stop_requested()) logging::warn("the sound plays only once: {}", failure.what());
    }
  }

  // True if another lap follows.
  bool play_lap(AudioTrack& track, Instant start) {
    for (Duration time{}; time < lap_.load(); time += audio::kBlockLength) {
      if (!audio::pause_until(start + time - kFileLead, stop_) || pictures_.finished()) return false;
      const std::optional<audio::Block> block = track.next();
      if (!block && !options_.loop) return false;
      const audio::Block samples = block.value_or(audio::Block{});
      const Duration length = std::min(audio::kBlockLength, lap_.load() - time);
      const auto count = static_cast<size_t>(std::max<int64_t>(audio::samples_in(length + 1us), 0));
      coder_.add(std::span(samples).first(count), start + time);
    }
    return true;
  }

  const SourceOptions& options_;
  const FrameSource& pictures_;
  BlockCoder& coder_;
  const std::stop_token& stop_;
  std::atomic<Duration> lap_ = Duration::max();  // until it is known
};

}  // namespace

void play_file_audio(const SourceOptions& options, const FrameSource& pictures, BlockCoder& coder,
                     const std::stop_token& stop) {
  FilePlayer(options, pictures, coder, stop).run();
}

}  // namespace airpane::sender
