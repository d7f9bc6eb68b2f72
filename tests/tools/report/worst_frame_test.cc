#include "tools/lab/report/worst_frame.h"

#include <gmock/gmock.h>

#include "common/base/process.h"
#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/support/scratch_folder.h"
#include "tools/lab/report/page.h"
#include "tools/lab/report/run_files.h"

namespace airpane::lab {
namespace {

using testing::HasSubstr;

class WorstFrameTest : public testing::Test {
 protected:
  // Offers the source with this area black, and returns that picture.
  Image offer(int64_t frame, Rect spoilt) {
    Image shown = source_;
    copy_pixels(Image(spoilt.size()).view(), shown.mutable_view().crop(spoilt));
    keeper_.offer(frame, compare_pictures(source_.view(), shown.view()), source_.view(), shown.view());
    return shown;
  }
  std::string page() const {
    folder_.write(kReceiveFile, R"({"frame":0,"time_s":0,"latency_ms":1})");
    const std::vector runs{read_run_folder(folder_.path())};
    return report_page(group_runs(runs, {}), {}, "");
  }
  // The page's picture, as coreutils and FFmpeg read it.
  Image picture_in(const std::string& html) const {
    constexpr int kSheetWidth = 1000;
    const size_t begin = html.find("base64,") + 7;
    const std::string text = folder_.write("text", html.substr(begin, html.find('"', begin) - begin));
    EXPECT_EQ(Process({"base64", "-d", text}, {.output = folder_.path("png")}).wait(60s), 0);
    EXPECT_EQ(Process({"ffmpeg", "-v", "error", "-i", folder_.path("png"), "-pix_fmt", "bgr0", "-f",
                       "rawvideo", folder_.path("raw")})
                  .wait(60s),
              0);
    const std::string raw = test::read_file(folder_.path("raw"));
    Image sheet(Size{kSheetWidth, static_cast<int>(raw.size() / sizeof(Pixel)) / kSheetWidth});
    raw.copy(reinterpret_cast<char*>(sheet.mutable_view().pixels), sheet.size().area() * sizeof(Pixel));
    return sheet;
  }

  test::ScratchFolder folder_;
  Image source_ = test::make_picture(test::Content::kPhoto, {992, 560}, 1);
  WorstFrameKeeper keeper_;
};

TEST_F(WorstFrameTest, ThePageShowsItsWorstPartPixelForPixel) {
  offer(3, {0, 0, 20, 20});
  const Image worst = offer(4, {892, 460, 100, 100});
  offer(5, {0, 0, 40, 40});
  keeper_.write(folder_.path());
  const std::string html = page();
  ASSERT_THAT(html, HasSubstr("Frame 4: SSIM 0.9"));
  const Image sheet = picture_in(html);
  ASSERT_EQ(sheet.size(), (Size{1000, 568}));
  const Rect corner{496, 280, 496, 280};
  EXPECT_TRUE(same_colours(sheet.view().crop({0, 288, 496, 280}), source_.view().crop(corner)));
  EXPECT_TRUE(same_colours(sheet.view().crop({504, 288, 496, 280}), worst.view().crop(corner)));
}

TEST_F(WorstFrameTest, AnExactRunShowsNoneEvenAfterAnInexactOne) {
  offer(0, {0, 0, 20, 20});
  keeper_.write(folder_.path());
  keeper_ = {};
  offer(0, {});
  keeper_.write(folder_.path());
  EXPECT_THAT(page(), testing::Not(HasSubstr("<img")));
}

}  // namespace
}  // namespace airpane::lab
