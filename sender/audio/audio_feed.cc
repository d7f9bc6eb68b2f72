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
      BlockCoder coder([this](const audio::Packet& packet) { put(packet); });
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

void AudioFeed::put(const audio::Packet& packet) {
  const std::scoped_lock lock(mutex_);
  for (AudioInbox* inbox : inboxes_) {
    if (inbox->waiting_.size() == kMostWaitingAudioPackets) inbox->waiting_.pop_front();
    inbox->waiting_.push_back(packet);
    inbox->any_waiting_ = true;
    inbox->wake_();
  }
}

AudioInbox::AudioInbox(AudioFeed& feed, std::function<void()> wake) : feed_(feed), wake_(std::move(wake)) {
  const std::scoped_lock lock(feed_.mutex_);
  feed_.inboxes_.push_back(this);
}

AudioInbox::~AudioInbox() {
  const std::scoped_lock lock(feed_.mutex_);
  std::erase(feed_.inboxes_, this);
}

std::optional<audio::Packet> AudioInbox::take() {
  if (!any_waiting_) return std::nullopt;
  const std::scoped_lock lock(feed_.mutex_);
  audio::Packet packet = std::move(waiting_.front());
  waiting_.pop_front();
  any_waiting_ = !waiting_.empty();
  return packet;
}

}  // namespace airpane::sender
