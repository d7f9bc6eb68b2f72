#include "sender/source/wayland/stream_params.h"

#include <spa/param/param.h>
#include <spa/param/video/format-utils.h>

#include <cmath>

#include "sender/source/screen/screen.h"

namespace airpane::sender::wayland {
namespace {

constexpr uint32_t kLongestSide = 16384;
constexpr uint32_t kHighestHz = 1000;
// The compositor drops a frame if we still have the buffer whose turn it is. With this many, our thread
// must stall for a tenth of a second before that happens.
constexpr int kWantedBuffers = 8;

constexpr int cursor_bytes(int side) {
  return int{sizeof(spa_meta_cursor) + sizeof(spa_meta_bitmap)} + side * side * 4;
}

Duration period_of(const spa_video_info_raw& info) {
  const spa_fraction rate = info.framerate.num != 0 ? info.framerate : info.max_framerate;
  return rate.num != 0 && rate.denom != 0 ? from_seconds(1.0 * rate.denom / rate.num) : kUsualRefreshPeriod;
}

template <typename Value, typename Write>
void add_choice(spa_pod_builder& builder, std::span<const Value> values, const Write& write) {
  spa_pod_frame choice{};
  spa_pod_builder_push_choice(&builder, &choice, SPA_CHOICE_Enum, 0);
  write(values.front());  // a choice starts with its default
  for (const Value value : values) write(value);
  spa_pod_builder_pop(&builder, &choice);
}

}  // namespace

void StreamParams::add_formats(std::span<const GpuFormat> gpu_formats,
                               const std::optional<ScreenMode>& mode) {
  for (const GpuFormat& format : gpu_formats) add_format({&format.pixels, 1}, format.modifiers, mode);
  std::array<spa_video_format, kPixelFormats.size()> all{};
  std::ranges::transform(kPixelFormats, all.begin(), &PixelFormat::id);
  add_format(all, {}, mode);
}

// A format with a modifier is a DMA-BUF's, and one without is shared memory's.
void StreamParams::add_format(std::span<const spa_video_format> pixels, std::span<const uint64_t> modifiers,
                              const std::optional<ScreenMode>& mode) {
  const spa_rectangle usual{1920, 1080}, smallest{1, 1}, largest{kLongestSide, kLongestSide};
  const spa_fraction variable{0, 1}, fastest{kHighestHz, 1};
  spa_pod_frame object{};
  spa_pod_builder_push_object(&builder_, &object, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
  spa_pod_builder_add(&builder_, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                      SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw), 0);
  spa_pod_builder_prop(&builder_, SPA_FORMAT_VIDEO_format, 0);
  add_choice(builder_, pixels, [this](spa_video_format id) { spa_pod_builder_id(&builder_, id); });
  if (!modifiers.empty()) {
    // The compositor picks one, as only it can tell which it can allocate.
    spa_pod_builder_prop(&builder_, SPA_FORMAT_VIDEO_modifier,
                         SPA_POD_PROP_FLAG_MANDATORY | SPA_POD_PROP_FLAG_DONT_FIXATE);
    add_choice(builder_, modifiers, [this](uint64_t modifier) {
      spa_pod_builder_long(&builder_, static_cast<int64_t>(modifier));
    });
  }
  if (mode) {
    const spa_rectangle size{static_cast<uint32_t>(mode->size.width),
                             static_cast<uint32_t>(mode->size.height)};
    const spa_fraction rate{static_cast<uint32_t>(std::lround(mode->hertz)), 1};
    spa_pod_builder_add(&builder_, SPA_FORMAT_VIDEO_size, SPA_POD_Rectangle(&size),
                        SPA_FORMAT_VIDEO_maxFramerate, SPA_POD_Fraction(&rate), 0);
  } else {
    spa_pod_builder_add(&builder_, SPA_FORMAT_VIDEO_size,
                        SPA_POD_CHOICE_RANGE_Rectangle(&usual, &smallest, &largest), 0);
  }
  spa_pod_builder_add(&builder_, SPA_FORMAT_VIDEO_framerate,
                      SPA_POD_CHOICE_RANGE_Fraction(&variable, &variable, &fastest), 0);
  objects_.push_back(static_cast<const spa_pod*>(spa_pod_builder_pop(&builder_, &object)));
}

void StreamParams::add_buffers(const spa_pod& format) {
  // Mutter can agree on a modifier, and then fall back to memory.
  const bool has_modifier = spa_pod_find_prop(&format, nullptr, SPA_FORMAT_VIDEO_modifier) != nullptr;
  const int kinds = 1 << SPA_DATA_MemFd | 1 << (has_modifier ? SPA_DATA_DmaBuf : SPA_DATA_MemPtr);
  objects_.push_back(static_cast<const spa_pod*>(spa_pod_builder_add_object(
      &builder_, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers, SPA_PARAM_BUFFERS_buffers,
      SPA_POD_CHOICE_RANGE_Int(kWantedBuffers, 2, 2 * kWantedBuffers), SPA_PARAM_BUFFERS_dataType,
      SPA_POD_CHOICE_FLAGS_Int(kinds))));
  add_meta(SPA_META_Header, sizeof(spa_meta_header), sizeof(spa_meta_header));
  add_meta(SPA_META_VideoCrop, sizeof(spa_meta_region), sizeof(spa_meta_region));
  add_meta(SPA_META_VideoTransform, sizeof(spa_meta_videotransform), sizeof(spa_meta_videotransform));
  add_meta(SPA_META_Cursor, cursor_bytes(1), cursor_bytes(1024));
}

void StreamParams::add_meta(spa_meta_type type, int fewest_bytes, int most_bytes) {
  objects_.push_back(static_cast<const spa_pod*>(spa_pod_builder_add_object(
      &builder_, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta, SPA_PARAM_META_type, SPA_POD_Id(type),
      SPA_PARAM_META_size, SPA_POD_CHOICE_RANGE_Int(most_bytes, fewest_bytes, most_bytes))));
}

std::optional<StreamFormat> read_format(const spa_pod& description) {
  spa_video_info_raw info{};
  if (spa_format_video_raw_parse(&description, &info) < 0 ||
      std::max(info.size.width, info.size.height) > kLongestSide) {
    return std::nullopt;
  }
  return StreamFormat{info.format,
                      {static_cast<int>(info.size.width), static_cast<int>(info.size.height)},
                      period_of(info),
                      info.modifier};
}

}  // namespace airpane::sender::wayland
