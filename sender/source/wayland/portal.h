#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "common/base/file_descriptor.h"

namespace airpane::sender::wayland {

enum class Share { kRememberedMonitor, kNewMonitor, kWindow };

struct Remote {
  FileDescriptor socket;  // to PipeWire, which shows it this node alone
  uint32_t node = 0;
};

// A session of org.freedesktop.portal.ScreenCast, for one thread at a time. It throws Failure when
// the portal is missing or breaks, or the user says no.
class Portal {
 public:
  virtual ~Portal() = default;

  // Call advance() at first, and then whenever this is readable.
  virtual int fd() const = 0;
  // Takes the next step towards consent. Returns the remote once, when it is granted.
  virtual std::optional<Remote> advance() = 0;
  // The user or the desktop has stopped the sharing.
  virtual bool closed() const = 0;
};

std::unique_ptr<Portal> open_portal(Share share);

}  // namespace airpane::sender::wayland
