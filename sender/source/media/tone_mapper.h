#pragma once

#include <array>
#include <cstdint>

#include "common/base/image.h"
#include "sender/source/media/libav.h"

namespace airpane::sender {

// Whether a picture is HDR (HLG or PQ) or has BT.2020's wide colours.
bool needs_tone_mapping(const AVFrame& frame);

// Brings such pictures to an ordinary screen: BT.709 colours, with highlights rolled off and not clipped.
// libavfilter can do this too, but not in real time.
class ToneMapper {
 public:
  // The options and the filter that follow `scale`, to give convert() what it takes.
  static constexpr std::string_view kInputFormat = "out_color_matrix=bt2020:out_range=tv,format=yuv420p10";

  ToneMapper(AVColorTransferCharacteristic transfer, AVColorPrimaries primaries);

  void convert(const AVFrame& from, MutableImageView to) const;

 private:
  static constexpr size_t kLevels = 1024;
  static constexpr int kRun = 256;  // pixels that pass through each stage together
  using Run = std::array<std::array<float, kRun>, 3>;

  void read_light(const AVFrame& from, int x, int y, size_t count, Run& light) const;
  void write_pixels(const Run& light, size_t count, Pixel* to) const;

  float knee_;
  bool is_wide_;
  std::array<float, kLevels> light_{};      // by signal level; 1 is the white of a page
  std::array<float, kLevels> luma_gain_{};  // HLG's system gamma, by luma
  std::array<uint8_t, kLevels> encoded_{};  // by the square root of the light
};

}  // namespace airpane::sender
