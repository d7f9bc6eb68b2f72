#include "receiver/audio/playback/loudspeaker.h"

#include <utility>

#include "common/audio/pause.h"
#include "common/base/errors.h"
#include "common/base/log.h"
#include "receiver/audio/playback/playback_device.h"

namespace airpane::receiver {
namespace {

// Opening a device takes long enough to cut off the start of a sound, so short pauses keep it open.
constexpr Duration kDeviceKept = 5s;
// A device that is plugged in is found soon, and one that stays away costs next to nothing.
constexpr Duration kDeviceRetry = 3s;
// 5 ms. A packet that arrives during one write is in time for the next.
constexpr size_t kSamplesPerWrite = 240;

}  // namespace

Loudspeaker::Loudspeaker() : thread_([this](const std::stop_token& stop) { serve(stop); }) {}

void Loudspeaker::handle_packet(Instant arrived, const audio::Packet& packet) {
  const std::scoped_lock lock(mutex_);
  playout_.handle_packet(arrived, packet);
  wanted_until_ = arrived + kDeviceKept;
  audio_came_.notify_one();
}

void Loudspeaker::handle_picture(Duration delay) {
  const std::scoped_lock lock(mutex_);
  playout_.handle_picture(Clock::now(), delay);
}

void Loudspeaker::serve(const std::stop_token& stop) {
  bool told = false;
  while (await_audio(stop)) {
    try {
      play(stop);
    } catch (const Failure& failure) {
      if (!stop.stop_requested() && !std::exchange(told, true)) {
        logging::info("sound is not played for now ({})", failure.what());
      }
      audio::pause_until(Clock::now() + kDeviceRetry, stop);
    }
  }
  const std::scoped_lock lock(mutex_);
  logging::debug("sound started {} times; {} packets were concealed", playout_.starts(),
                 playout_.concealed());
}

bool Loudspeaker::await_audio(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  audio_came_.wait(lock, stop, [this] { return Clock::now() < wanted_until_; });
  return !stop.stop_requested();
}

void Loudspeaker::play(const std::stop_token& stop) {
  const std::unique_ptr<PlaybackDevice> device = open_playback_device(stop);
  std::array<audio::Sample, kSamplesPerWrite> buffer;
  while (true) {
    const std::span samples = std::span(buffer).first(std::min(device->await_room(), buffer.size()));
    const Instant now = Clock::now();
    const Instant heard = device->next_sample_time().value_or(now);
    {
      const std::scoped_lock lock(mutex_);
      if (now >= wanted_until_) return;
      playout_.render(now, heard, samples);
    }
    device->write(samples);
  }
}

}  // namespace airpane::receiver
