#pragma once

#include <string>

#include "common/base/geometry.h"

namespace airpane::sender {

// Whether this is a Video4Linux device.
bool is_camera(int fd);

// The options of libavdevice's v4l2 input, as "key=value:key=value", for the camera's best mode: of
// those that move smoothly, the largest within `limit`. Empty if the camera lists none.
std::string choose_camera_mode(int fd, Size limit);

}  // namespace airpane::sender
