// What the security tests share: a clip to send, and a look at the screen.
#pragma once

#include <gmock/gmock.h>

#include "tests/e2e/programs/programs.h"
#include "tests/support/virtual_display.h"

namespace airpane::test {

inline constexpr Size kClipSize{96, 64};
inline constexpr Size kScreenSize{320, 240};

// Noise, so that every frame differs and no run of its coded bytes occurs by chance.
std::vector<Image> noise_frames(int count);
Image plain_frame(Pixel colour);
bool shows_colour(VirtualDisplay& display, Pixel colour);

class WithClip : public testing::Test {
 protected:
  // Sends `frames` as a raw file.
  std::unique_ptr<Program> send(const std::string& to, const std::vector<Image>& frames, Words flags,
                                const ProcessOptions& options = {});
  void expect_output_to_be(const std::vector<Image>& frames) const;

  ScratchFolder folder_;
  std::string output_ = folder_.path("output.bgr0");
  const Words exactly_{"--fps", "0", "--qp", "0"};

 private:
  int clips_ = 0;
};

}  // namespace airpane::test
