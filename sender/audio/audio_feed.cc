#include "sender/audio/audio_feed.h"

#include <filesystem>

#include "common/base/log.h"
#include "sender/audio/sources/sources.h"
#include "sender/source/open_screen.h"

namespace airpane::sender {
namespace {

// 160 ms, which holds the lead with which a file's audio starts.
constexpr size_t kMostWaitingAudioPackets = 16;

}  // namespace

void AudioFeed::start([[maybe_unused]] const SourceOptions& options,
                      [[maybe_unused]] const FrameSource& pictures, [[maybe_unused]] bool room_only) {
#ifdef AIRPANE_AUDIO
  std::error_code unreadable;
  const bool screen = names_screen(options.name);
  // A pipe cannot be read a second time.
  const bool file =
      !options.size && options.name != "-" && std::filesystem::is_regular_file(options.name, unreadable);
  if (options.fps == 0.0 || !(screen || file)) return;
  thread_ = std::jthread([this, options, &pictures, screen, room_only](const std::stop_token& stop) {
    try {
      BlockCoder coder([this](audio::Packet packet) { put(std::move(packet)); });
      screen ? capture_desktop_audio(coder, room_only, stop)
             : play_file_audio(options, pictures, coder, stop);
    } catch (const std::exception& failure) {
      logging::warn("no sound is sent: {}", failure.what());
    }
  });
#else
  if (room_only) logging::warn("--room-audio does nothing: this build has no sound");
#endif
}

void AudioFeed::put(audio::Packet packet) {
  {
    const std::scoped_lock lock(mutex_);
    if (waiting_.size() == kMostWaitingAudioPackets) waiting_.pop_front();
    waiting_.push_back(std::move(packet));
    any_waiting_ = true;
  }
  wake_();
}

std::optional<audio::Packet> AudioFeed::take() {
  if (!any_waiting_) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  audio::Packet packet = std::move(waiting_.front());
  waiting_.pop_front();
  any_waiting_ = !waiting_.empty();
  return packet;
}

}  // namespace airpane::sender
