#include <gtest/gtest.h>

#include "tests/common/codec/pictures/test_pictures.h"
#include "tests/sender/coding/stage/stage.h"

namespace airpane::sender {
namespace {

TEST(Text, IsRefinedApartFromPictures) {
  constexpr Size kSize{160, 70};
  Image desktop = test::make_picture(test::Content::kNoise, kSize, 1);
  copy_pixels(test::make_picture(test::Content::kText, {48, 70}, 2).view(),
              desktop.mutable_view().crop({112, 0, 48, 70}));
  test::Stage stage(kSize, CodingMode::kAuto);
  stage.show(desktop);
  stage.send(codec::Qp{36});
  EXPECT_EQ(stage.coder().find_text(stage.now() - 1ms), 0);
  EXPECT_EQ(stage.coder().find_text(stage.now()), 4 * 5) << "three columns of text, and the one beside them";
  EXPECT_EQ(stage.counts().refinable_text, 4 * 5);

  std::vector<UnitOrder> orders = stage.rows(std::nullopt, stage.now());
  for (UnitOrder& order : orders) order.refine_text_only = true;
  stage.code(orders);
  stage.finish_picture();
  for (int mb = 0; mb < stage.grid().count(); ++mb)
    EXPECT_EQ(stage.squared_error(mb) == 0, mb % 10 >= 6) << mb;

  stage.show(test::make_picture(test::Content::kNoise, kSize, 3));
  stage.send(codec::Qp{36});
  EXPECT_EQ(stage.coder().find_text(stage.now()), 0);
}

}  // namespace
}  // namespace airpane::sender
