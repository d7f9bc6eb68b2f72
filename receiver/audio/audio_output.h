// Where the receiver's audio goes: the loudspeaker and the recording. See docs/audio.md.
// Pictures pass through it on their way to the outputs, so that audio can follow their delay.
#pragma once

#include <memory>

#include "common/audio/packet.h"
#include "receiver/output/outputs.h"

namespace airpane::receiver {

class Loudspeaker;

struct AudioOptions {
  bool off = false;
  bool even_headless = false;
};

void declare_audio_flags(Command command, AudioOptions& options);

// Network thread only.
class AudioOutput : public PictureSink {
 public:
  AudioOutput(const AudioOptions& options, bool headless, Outputs& outputs);

  void push(const DecodedPicture& picture) override;
  bool has_room() const override { return outputs_.has_room(); }
  // Its capture time is on this machine's clock. It never waits for a device.
  void push_audio(Instant arrived, const audio::Packet& packet);

 private:
  Outputs& outputs_;
  bool records_;
  std::shared_ptr<Loudspeaker> loudspeaker_;  // shared_ptr can be destroyed in a build without the class
};

}  // namespace airpane::receiver
