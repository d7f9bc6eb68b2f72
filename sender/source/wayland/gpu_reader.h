// Reads frames that come as DMA-BUFs. GNOME sends no others while it shows a full-screen window without
// compositing it, as it does a video or a slide show.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "sender/source/wayland/buffer_reader.h"

namespace airpane::sender::wayland {

struct GpuFormat {
  spa_video_format pixels;
  std::vector<uint64_t> modifiers;  // never empty
};

// For one thread at a time.
class GpuReader {
 public:
  virtual ~GpuReader() = default;
  virtual std::vector<GpuFormat> formats() const = 0;
  // Valid until the next call. Nothing if the driver refuses.
  virtual std::optional<PixelRows> read(const spa_buffer& buffer, const StreamFormat& format) = 0;
};

enum class EglDevice {
  kCompositorsGpu,
  kAny,  // even a renderer in software
};

// Null if EGL cannot import DMA-BUFs on such a device.
std::unique_ptr<GpuReader> open_gpu_reader(EglDevice device);

}  // namespace airpane::sender::wayland
