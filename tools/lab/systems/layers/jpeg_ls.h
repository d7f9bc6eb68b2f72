// JPEG-LS, by CharLS, which it keeps in one file.
#pragma once

#include <span>

#include "common/base/bytes.h"
#include "tools/lab/systems/shared/sample_plane.h"

namespace airpane::lab {

// The planes have one size, and samples of `bits` bits. None will be off by more than `near`.
Bytes encode_jpeg_ls(std::span<const SamplePlane> planes, int bits, int near);
// Into as many planes, of the same size, as were coded. Returns `near`.
int decode_jpeg_ls(ByteView bytes, std::span<SamplePlane> planes);

}  // namespace airpane::lab
