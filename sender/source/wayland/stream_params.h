// What we ask of a PipeWire video stream, and what it answers.
#pragma once

#include <spa/pod/builder.h>

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "common/base/screen_mode.h"
#include "sender/source/wayland/gpu_reader.h"

namespace airpane::sender::wayland {

// The parameter objects of one message.
class StreamParams {
 public:
  StreamParams() { spa_pod_builder_init(&builder_, storage_.data(), sizeof(storage_)); }
  StreamParams(const StreamParams&) = delete;
  StreamParams& operator=(const StreamParams&) = delete;

  // These DMA-BUFs by preference, and then shared memory. With no `mode`, of any size and rate.
  void add_formats(std::span<const GpuFormat> gpu_formats, const std::optional<ScreenMode>& mode);
  // For an agreed format: the buffers, and what they carry beside the pixels.
  void add_buffers(const spa_pod& format);

  const spa_pod** data() { return objects_.data(); }
  uint32_t size() const { return static_cast<uint32_t>(objects_.size()); }

 private:
  void add_format(std::span<const spa_video_format> pixels, std::span<const uint64_t> modifiers,
                  const std::optional<ScreenMode>& mode);
  void add_meta(spa_meta_type type, int fewest_bytes, int most_bytes);

  std::array<uint64_t, 2048> storage_{};
  spa_pod_builder builder_{};
  std::vector<const spa_pod*> objects_;
};

// Nothing if it is malformed, or the picture is too large.
std::optional<StreamFormat> read_format(const spa_pod& description);

}  // namespace airpane::sender::wayland
