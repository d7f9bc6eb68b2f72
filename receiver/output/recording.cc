#include "receiver/output/recording.h"

#include <array>
#include <utility>

#include "common/base/log.h"

namespace airpane::receiver {
namespace {

constexpr Duration kLeastFrameGap = 1ms;
constexpr Duration kLastFrameLength = 40ms;
// Held pictures keep true gaps short, so a longer one is a fault of the sender's clock.
constexpr Duration kLongestGap = 60s;
// How far audio may lag behind the picture before silence takes its place. Players stall on a track
// that has nothing, and drift on one with holes.
constexpr Duration kAudioGrace = 250ms;
// A stereo CELT frame whose silence flag is set (RFC 6716, 3.1 and 4.3).
constexpr std::array<uint8_t, 3> kSilence{0xf4, 0xff, 0xfe};
constexpr Duration kSilenceLength = 10ms;

}  // namespace

// RFC 6716, 3.1 and 3.2.
std::optional<Duration> opus_length(ByteView packet) {
  if (packet.empty()) return std::nullopt;
  const size_t configuration = packet[0] >> 3;
  constexpr std::array<Duration, 4> kSilkFrames{10ms, 20ms, 40ms, 60ms};
  constexpr std::array<Duration, 4> kCeltFrames{2500us, 5ms, 10ms, 20ms};
  Duration frame = kCeltFrames[configuration % 4];
  if (configuration < 16) frame = kSilkFrames[configuration % (configuration < 12 ? 4 : 2)];
  const int code = packet[0] & 3;
  int frames = code == 0 ? 1 : 2;
  if (code == 3) frames = packet.size() > 1 ? packet[1] & 63 : 0;
  if (frames == 0 || frames * frame > 120ms) return std::nullopt;
  return frames * frame;
}

void Recording::add_picture(ImageView picture, std::span<const Rect> changed, Instant captured) {
  if (first_size_.area() == 0) {
    first_size_ = picture.size;
    frame_ = Image({(first_size_.width + 1) & ~1, (first_size_.height + 1) & ~1});
    file_.begin(frame_.size());
  }
  const Rect placement =
      picture.size == first_size_ ? Rect::of(first_size_) : letterbox(picture.size, frame_.size());
  const bool resized = std::exchange(last_size_, picture.size) != picture.size;
  compositor_.draw({frame_.size(), picture, placement, changed, {}, resized}, frame_.mutable_view());
  file_.set_picture(frame_.view());
  if (!origin_ || std::chrono::abs(captured - *origin_ - next_frame_) > kLongestGap)
    origin_ = captured - next_frame_;
  add_frame(captured - *origin_);
}

void Recording::hold_picture(Duration later) {
  if (origin_) add_frame(next_frame_ - kLeastFrameGap + later);
}

void Recording::add_frame(Duration at) {
  at = std::max(at, next_frame_);
  add_silence_until(at - kAudioGrace);
  file_.add_frame(at);
  next_frame_ = at + kLeastFrameGap;
}

void Recording::add_audio(ByteView opus, Instant captured) {
  const std::optional<Duration> length = opus_length(opus);
  if (!origin_ || !length) return;
  const Duration at = captured - *origin_;
  if (at < audio_end_ - kSilenceLength || at > next_frame_ + kLongestGap) return;
  // Smaller errors are jitter: the packet joins on to the one before.
  add_silence_until(at);
  file_.add_opus(opus, audio_end_, *length);
  audio_end_ += *length;
}

void Recording::add_silence_until(Duration end) {
  for (; audio_end_ + kSilenceLength <= end; audio_end_ += kSilenceLength) {
    file_.add_opus(kSilence, audio_end_, kSilenceLength);
  }
}

void Recording::close() {
  if (first_size_.area() == 0) {
    logging::warn("the recording is empty, as no picture came");
  } else {
    add_silence_until(next_frame_ + kLastFrameLength);
  }
  file_.close();
}

}  // namespace airpane::receiver
