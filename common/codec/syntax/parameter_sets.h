// The sequence and picture parameter sets: a NAL header byte and the RBSP, not yet escaped.
#pragma once

#include <optional>

#include "common/codec/format.h"

namespace airpane::codec {

// Each component of a motion vector lies in [-kMotionLimit, kMotionLimit), in quarter samples.
inline constexpr int kMotionLimitBits = 15;
inline constexpr int kMotionLimit = 1 << kMotionLimitBits;

// In the film format a chroma sample serves four pixels, so its errors weigh more in RGB than luma's.
// -3 would be best for RGB PSNR, by 4%, but costs a tenth more bytes for the same detail in luma.
inline constexpr int kFilmChromaQpOffset = -1;

Bytes sequence_parameter_set(StreamFormat format);
Bytes picture_parameter_set(bool film);

// Nothing unless sequence_parameter_set() gives these very bytes for a supported size.
std::optional<StreamFormat> parse_sequence_parameter_set(ByteView nal);

}  // namespace airpane::codec
