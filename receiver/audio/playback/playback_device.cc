#include "receiver/audio/playback/playback_device.h"

#include "common/audio/audio_server.h"
#include "common/base/errors.h"
#include "receiver/audio/playback/alsa_device.h"

namespace airpane::receiver {
namespace {

class ServerDevice final : public PlaybackDevice {
 public:
  explicit ServerDevice(const std::stop_token& stop) : server_("airpane-recv", stop), stream_(server_) {}

  size_t await_room() override {
    server_.wait([this] { return stream_.available() > 0; });
    return stream_.available();
  }
  std::optional<Instant> next_sample_time() override { return stream_.next_sample_time(); }
  void write(std::span<const audio::Sample> samples) override { stream_.write(samples); }

 private:
  audio::Server server_;
  audio::Stream stream_;
};

}  // namespace

std::unique_ptr<PlaybackDevice> open_playback_device(const std::stop_token& stop) {
  std::string server_failure;
  try {
    return std::make_unique<ServerDevice>(stop);
  } catch (const Failure& failure) {
    if (stop.stop_requested()) throw;
    server_failure = failure.what();
  }
  try {
    return open_alsa_device(stop);
  } catch (const Failure& failure) {
    throw Failure("{}; {}", server_failure, failure.what());
  }
}

}  // namespace airpane::receiver
