#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "common/base/file_descriptor.h"
#include "common/base/screen_mode.h"
#include "sender/source/screen/input_device.h"

namespace airpane::sender::wayland {

class FrameStore;

enum class Share { kRememberedMonitor, kNewMonitor, kWindow, kAddedMonitor };

struct Remote {
  FileDescriptor socket;  // to PipeWire, which shows it this node alone; if none, the usual one is used
  uint32_t node = 0;
  std::optional<ScreenMode> mode;  // of a monitor that takes its size and rate from the stream
};

struct ShareRequest {
  Share share = Share::kRememberedMonitor;
  std::string token;  // of an earlier session; if empty, kRememberedMonitor takes the saved one
  const FrameStore* input_store = nullptr;  // if set, input is asked for, within what this shows
};

// A session of the desktop portal, or of Mutter in its place, for one thread at a time. It throws Failure
// when the portal is missing or breaks, or the user says no.
class Portal {
 public:
  virtual ~Portal() = default;

  // As Screen's.
  virtual void prepare(const ScreenMode& mode) = 0;
  virtual InputDevice* input_device() = 0;

  // Call advance() at first, and then whenever this is readable.
  virtual int fd() const = 0;
  // Takes the next step towards consent. Returns the remote once, when it is granted.
  virtual std::optional<Remote> advance() = 0;
  // The user or the desktop has stopped the sharing.
  virtual bool closed() const = 0;
  // Once the sharing has stopped: how to take it up again, if the cause was that the monitor was
  // rotated, resized or moved. Nothing if the user may have stopped it.
  virtual std::optional<ShareRequest> resumption() const = 0;
};

std::unique_ptr<Portal> open_portal(const ShareRequest& request);

}  // namespace airpane::sender::wayland
