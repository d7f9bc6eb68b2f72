#include "tests/e2e/security/scene.h"

#include <fmt/format.h>

#include <span>

#include "common/base/random.h"

namespace airpane::test {

std::vector<Image> noise_frames(int count) {
  Random random(1);
  std::vector<Image> frames(static_cast<size_t>(count), Image(kClipSize));
  for (Image& frame : frames) {
    for (Pixel& pixel : std::span(frame.mutable_view().pixels, kClipSize.area())) {
      pixel = static_cast<Pixel>(random.next()) & kColourBits;
    }
  }
  return frames;
}

Image plain_frame(Pixel colour) {
  Image frame(kClipSize);
  std::fill_n(frame.mutable_view().pixels, kClipSize.area(), colour);
  return frame;
}

bool shows_colour(VirtualDisplay& display, Pixel colour) {
  const Image screen = display.screenshot();
  return std::ranges::any_of(std::span(screen.view().pixels, screen.size().area()),
                             [&](Pixel pixel) { return (pixel & kColourBits) == colour; });
}

std::unique_ptr<Program> WithClip::send(const std::string& to, const std::vector<Image>& frames, Words flags,
                                        const ProcessOptions& options) {
  const std::string clip = folder_.path(fmt::format("clip{}.bgr0", clips_++));
  write_raw_frames(clip, frames);
  flags.insert(flags.begin(),
               {to, "--source", clip, "--size", fmt::format("{}x{}", kClipSize.width, kClipSize.height)});
  return std::make_unique<Program>("airpane-send", flags, options);
}

void WithClip::expect_output_to_be(const std::vector<Image>& frames) const {
  const std::vector<Image> shown = read_raw_frames(output_, kClipSize);
  ASSERT_EQ(shown.size(), frames.size());
  for (size_t i = 0; i < frames.size(); ++i)
    EXPECT_TRUE(same_colours(shown[i].view(), frames[i].view())) << i;
}

}  // namespace airpane::test
