#include <string>
#include <thread>
#include <utility>

#include "common/audio/audio_server.h"
#include "common/audio/pause.h"
#include "common/base/errors.h"
#include "common/base/log.h"
#include "sender/audio/sources/room_device.h"
#include "sender/audio/sources/sources.h"

namespace airpane::sender {
namespace {

// A sound server restarts within a few seconds, and one that stays away should cost next to nothing.
constexpr Duration kServerRetry = 3s;
// The program's exit waits for that. If the server takes longer, the next start sees to it.
constexpr Duration kLongestUndoing = 5s;
// A server's word on when a sample was heard is not believed beyond this.
constexpr Duration kLargestDeviceDelay = 400ms;
// Some programs play silence all day. By now the receiver has closed its device, and needs a moment anyway.
constexpr Duration kSilenceUntilDozing = 5s;

// The default output device, and who plays on it.
struct OutputDevice {
  uint32_t index = PA_INVALID_INDEX;
  std::string monitor;
  bool in_use = false;
  bool plays_receiver = false;
};

OutputDevice survey_output(audio::Server& server) {
  OutputDevice found;
  const auto note_device = [](pa_context*, const pa_sink_info* sink, int, void* into) {
    if (sink == nullptr || sink->monitor_source_name == nullptr) return;
    *static_cast<OutputDevice*>(into) = {.index = sink->index, .monitor = sink->monitor_source_name};
  };
  const auto note_player = [](pa_context*, const pa_sink_input_info* player, int, void* into) {
    OutputDevice& device = *static_cast<OutputDevice*>(into);
    if (player == nullptr || player->sink != device.index || player->corked != 0) return;
    device.in_use = true;
    if (player->name != nullptr && std::string_view(player->name) == audio::kPlaybackName) {
      device.plays_receiver = true;
    }
  };
  server.finish(pa_context_get_sink_info_by_name(server.context(), "@DEFAULT_SINK@", note_device, &found));
  if (found.monitor.empty()) return found;
  server.finish(pa_context_get_sink_input_info_list(server.context(), note_player, &found));
  return found;
}

Instant next_capture_time(audio::Stream& stream) {
  const Instant by_arrival = Clock::now() - audio::length_of(static_cast<double>(stream.available()));
  const Instant by_server = stream.next_sample_time().value_or(by_arrival);
  return std::chrono::abs(by_server - by_arrival) < kLargestDeviceDelay ? by_server : by_arrival;
}

// It makes a connection of its own, as the owner's does no more once a stop is requested.
class RoomDeviceRemover {
 public:
  explicit RoomDeviceRemover(uint32_t owner) : owner_(owner) {}
  ~RoomDeviceRemover() {
    std::stop_source limit;
    const std::jthread timer([&](const std::stop_token& done) {
      if (audio::pause_until(Clock::now() + kLongestUndoing, done)) limit.request_stop();
    });
    try {
      audio::Server server("airpane-send", limit.get_token());
      remove_room_devices(server, owner_);
    } catch (const Failure& failure) {
      logging::debug("the sound was not given back: {}", failure.what());
    }
  }

 private:
  uint32_t owner_;
};

// Records only while something plays, so that a quiet desktop costs nothing and its device may sleep.
// Returns if it would record a receiver.
void follow_output(BlockCoder& coder, bool room_only, const std::stop_token& stop) {
  bool changed = true;
  audio::Server server("airpane-send", stop);
  remove_room_devices(server);
  std::optional<RoomDeviceRemover> remover;
  if (room_only) {
    remover.emplace(pa_context_get_index(server.context()));
    add_room_device(server);
  }
  pa_context_set_subscribe_callback(
      server.context(),
      [](pa_context*, pa_subscription_event_type_t, uint32_t, void* flag) {
        *static_cast<bool*>(flag) = true;
      },
      &changed);
  const auto events =
      static_cast<pa_subscription_mask_t>(PA_SUBSCRIPTION_MASK_SERVER | PA_SUBSCRIPTION_MASK_SINK_INPUT);
  server.finish(pa_context_subscribe(server.context(), events, nullptr, nullptr));

  OutputDevice device;
  std::optional<audio::Stream> stream;
  while (true) {
    server.wait([&] { return changed || (stream && stream->available() > 0); });
    while (stream && stream->available() > 0) {
      stream->read(
          [&](std::span<const audio::Sample> samples) { coder.add(samples, next_capture_time(*stream)); });
    }
    if (changed) coder.expect_sound();
    if (stream) stream->set_dozing(coder.silence() >= kSilenceUntilDozing);
    if (!std::exchange(changed, false)) continue;
    const std::string recorded = std::exchange(device, survey_output(server)).monitor;
    if (device.plays_receiver) return;
    if (!device.in_use || device.monitor != recorded) stream.reset();
    if (device.in_use && !stream) stream.emplace(server, device.monitor.c_str());
  }
}

}  // namespace

void capture_desktop_audio(BlockCoder& coder, bool room_only, const std::stop_token& stop) {
  bool told = false;
  do {
    try {
      follow_output(coder, room_only, stop);
      logging::warn("no sound is sent: airpane-recv plays on this machine too, so it would echo");
      return;
    } catch (const Failure& failure) {
      if (!stop.stop_requested() && !std::exchange(told, true)) {
        logging::info("no desktop sound for now ({})", failure.what());
      }
    }
  } while (audio::pause_until(Clock::now() + kServerRetry, stop));
}

}  // namespace airpane::sender
