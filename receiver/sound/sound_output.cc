#include "receiver/sound/sound_output.h"

#ifdef AIRPANE_AUDIO
#include "receiver/sound/playback/loudspeaker.h"
#endif

namespace airpane::receiver {

void declare_sound_flags(Command command, SoundOptions& options) {
  command.toggle("--no-audio", "Neither play nor record sound", options.off);
  command.toggle("--audio", "Play sound even with --headless", options.even_headless);
}

SoundOutput::SoundOutput(const SoundOptions& options, [[maybe_unused]] bool headless, Outputs& outputs)
    : outputs_(outputs), records_(!options.off && outputs.records()) {
#ifdef AIRPANE_AUDIO
  if (!options.off && (!headless || options.even_headless)) loudspeaker_ = std::make_shared<Loudspeaker>();
#endif
}

void SoundOutput::push(const DecodedPicture& picture) {
  outputs_.push(picture);
#ifdef AIRPANE_AUDIO
  const PictureInfo& info = picture.info;
  if (loudspeaker_ && !info.refinement)
    loudspeaker_->handle_picture(info.times.decoded - info.times.captured);
#endif
}

void SoundOutput::push_sound([[maybe_unused]] Instant arrived, const sound::Packet& packet) {
  if (records_) outputs_.push_sound(packet.opus, packet.captured);
#ifdef AIRPANE_AUDIO
  if (loudspeaker_) loudspeaker_->handle_packet(arrived, packet);
#endif
}

}  // namespace airpane::receiver
