#pragma once

#include <string>

#include "common/base/image.h"

namespace airpane::lab {

// A PNG as wide as the report's page, with the source on the left and the shown picture on the right.
// A picture too large for its half is shrunk. Below it then comes the part that differs most, pixel for
// pixel, since shrinking hides a codec's faults. The two views must have the same size.
std::string comparison_sheet_png(ImageView source, ImageView shown);

}  // namespace airpane::lab
