#include "receiver/audio/playback/alsa_device.h"

extern "C" {  // which the header forgets for snd_lib_error_set_local
#include <alsa/asoundlib.h>
}

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/base/errors.h"

namespace airpane::receiver {
namespace {

// Our thread has no real-time priority, so this is longer than what a sound server is asked for.
constexpr std::chrono::microseconds kAlsaBuffer = 24ms;
// A stop is noticed within this.
constexpr int kAlsaWaitMs = 50;

template <typename Result>
Result alsa_checked(Result result) {
  if (result < 0) throw Failure("ALSA: {}", snd_strerror(static_cast<int>(result)));
  return result;
}

int16_t to_16_bits(float level) {
  return static_cast<int16_t>(std::lrint(std::clamp(level, -1.0F, 1.0F) * INT16_MAX));
}

class AlsaDevice final : public PlaybackDevice {
 public:
  explicit AlsaDevice(std::stop_token stop) : stop_(std::move(stop)) {
    // The library would print a dozen lines for a missing card, at every try.
    snd_lib_error_set_local([](const char*, int, const char*, int, const char*, va_list) {});
    snd_pcm_t* pcm = nullptr;
    alsa_checked(snd_pcm_open(&pcm, "default", SND_PCM_STREAM_PLAYBACK, SND_PCM_NONBLOCK));
    pcm_.reset(pcm);
    // Every device takes 16 bits.
    alsa_checked(snd_pcm_set_params(pcm, SND_PCM_FORMAT_S16, SND_PCM_ACCESS_RW_INTERLEAVED, 2,
                                    audio::kSampleRate,
                                    /*soft_resample=*/1, kAlsaBuffer.count()));
  }

  size_t await_room() override {
    while (!stop_.stop_requested()) {
      const snd_pcm_sframes_t room = snd_pcm_avail(pcm_.get());
      if (room > 0) return static_cast<size_t>(room);
      recover(room < 0 ? room : snd_pcm_wait(pcm_.get(), kAlsaWaitMs));
    }
    throw Failure("stopped");
  }

  std::optional<Instant> next_sample_time() override {
    snd_pcm_sframes_t queued = 0;
    if (snd_pcm_delay(pcm_.get(), &queued) < 0) return std::nullopt;
    return Clock::now() + audio::length_of(static_cast<double>(queued));
  }

  void write(std::span<const audio::Sample> samples) override {
    levels_.clear();
    for (const audio::Sample sample : samples) {
      levels_.insert(levels_.end(), {to_16_bits(sample.left), to_16_bits(sample.right)});
    }
    recover(snd_pcm_writei(pcm_.get(), levels_.data(), samples.size()));
    // ALSA's null device takes all at once, and feeding it would use a whole core.
    written_ += audio::length_of(static_cast<double>(samples.size()));
    if (written_ > 2 * (Clock::now() - opened_) + 1s) throw Failure("ALSA: the default device plays nothing");
  }

 private:
  // From an underrun, or a suspend.
  void recover(snd_pcm_sframes_t result) {
    if (result < 0 && result != -EAGAIN)
      alsa_checked(snd_pcm_recover(pcm_.get(), static_cast<int>(result), /*silent=*/1));
  }

  std::stop_token stop_;
  std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_{nullptr, snd_pcm_close};
  std::vector<int16_t> levels_;
  const Instant opened_ = Clock::now();
  Duration written_{};
};

}  // namespace

std::unique_ptr<PlaybackDevice> open_alsa_device(std::stop_token stop) {
  return std::make_unique<AlsaDevice>(std::move(stop));
}

}  // namespace airpane::receiver
