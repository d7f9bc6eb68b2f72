#include "sender/session/sender_options.h"

#include <gmock/gmock.h>

#include "common/base/log.h"

namespace airpane::sender {
namespace {

std::string warnings_for(const StreamOptions& options) {
  logging::start("test");
  testing::internal::CaptureStderr();
  warn_of_overridden_flags(options);
  return testing::internal::GetCapturedStderr();
}

TEST(StreamOptions, AFlagThatAnotherMakesVoidGetsAWarning) {
  using testing::HasSubstr;
  EXPECT_EQ(warnings_for({.control = {RateControl::kPaper}}), "");
  EXPECT_EQ(warnings_for({.control = {.fixed_qp = codec::Qp{20}}, .policy = kEveryFrame}), "");
  EXPECT_THAT(warnings_for({.control = {RateControl::kPaper, codec::Qp{20}}}),
              HasSubstr("paper has no effect with --qp"));
  EXPECT_THAT(warnings_for({.control = {RateControl::kPaper}, .policy = kEveryFrame}),
              HasSubstr("paper has no effect with --fps 0"));
  EXPECT_THAT(warnings_for({.control = {.algorithm = RateControl::kPaper, .sharpness_first = true}}),
              HasSubstr("--sharpness-first has no effect with --rate-control paper"));
}

}  // namespace
}  // namespace airpane::sender
