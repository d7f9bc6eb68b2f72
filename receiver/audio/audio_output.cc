#include "receiver/audio/audio_output.h"

#include <algorithm>

#ifdef AIRPANE_AUDIO
#include "receiver/audio/playback/loudspeaker.h"
#endif

namespace airpane::receiver {

void declare_audio_flags(Command command, AudioOptions& options) {
  command.toggle("--no-audio", "Neither play nor record sound", options.off);
  command.toggle("--audio", "Play sound even with --headless", options.even_headless);
}

AudioOutput::AudioOutput(const AudioOptions& options, [[maybe_unused]] bool headless, Outputs& outputs)
    : outputs_(outputs), records_(!options.off && outputs.records()) {
#ifdef AIRPANE_AUDIO
  if (!options.off && (!headless || options.even_headless)) loudspeaker_ = std::make_shared<Loudspeaker>();
#endif
}

void AudioOutput::push(const DecodedPicture& picture) {
  outputs_.push(picture);
#ifdef AIRPANE_AUDIO
  const PictureInfo& info = picture.info;
  if (loudspeaker_ && !info.refinement)
    loudspeaker_->handle_picture(std::max(info.times.decoded - info.times.captured, outputs_.smooth_delay()));
#endif
}

void AudioOutput::push_audio([[maybe_unused]] Instant arrived, const audio::Packet& packet) {
  if (records_) outputs_.push_audio(packet.opus, packet.captured);
#ifdef AIRPANE_AUDIO
  if (loudspeaker_) loudspeaker_->handle_packet(arrived, packet);
#endif
}

}  // namespace airpane::receiver
