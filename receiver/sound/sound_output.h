// Where the receiver's sound goes: the loudspeaker and the recording. See docs/sound.md.
// Pictures pass through it on their way to the outputs, so that sound can follow their delay.
#pragma once

#include <memory>

#include "common/sound/packet.h"
#include "receiver/output/outputs.h"

namespace airpane::receiver {

class Loudspeaker;

struct SoundOptions {
  bool off = false;
  bool even_headless = false;
};

void declare_sound_flags(Command command, SoundOptions& options);

// Network thread only.
class SoundOutput : public PictureSink {
 public:
  SoundOutput(const SoundOptions& options, bool headless, Outputs& outputs);

  void push(const DecodedPicture& picture) override;
  bool has_room() const override { return outputs_.has_room(); }
  // Its capture time is on this machine's clock. It never waits for a device.
  void push_sound(Instant arrived, const sound::Packet& packet);

 private:
  Outputs& outputs_;
  bool records_;
  std::shared_ptr<Loudspeaker> loudspeaker_;  // shared_ptr can be destroyed in a build without the class
};

}  // namespace airpane::receiver
