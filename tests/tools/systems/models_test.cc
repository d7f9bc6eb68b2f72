#include <gtest/gtest.h>

#include "sender/control/perceptual_psnr.h"
#include "tests/tools/systems/pictures.h"
#include "tools/lab/emulator/link.h"
#include "tools/lab/systems/fibre_wireless/link_budget.h"
#include "tools/lab/systems/fibre_wireless/sliced_picture.h"
#include "tools/lab/systems/frame_rate/activity.h"
#include "tools/lab/systems/radio_power/radio_states.h"

namespace airpane::lab {
namespace {

TEST(Ppsnr, FallsWithTheFrameRateBelow25) {
  EXPECT_NEAR(sender::perceptual_psnr_db(40, 25), 39.2, 0.1);
  EXPECT_NEAR(sender::perceptual_psnr_db(40, 15), 37.5, 0.1);
  EXPECT_NEAR(sender::perceptual_psnr_db(40, 7.5), 33.9, 0.1);
  EXPECT_EQ(sender::perceptual_psnr_db(40, 60), sender::perceptual_psnr_db(40, 25));
}

// Grey, and rising by `slope` a pixel to the right.
Image grey_ramp(int slope) {
  Image ramp({32, 32});
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 32; ++x) ramp.mutable_view().row(y)[x] = 0x010101 * static_cast<Pixel>(slope * x);
  }
  return ramp;
}

TEST(Activity, IsTheMeanGradientAndTheDeviationOfTheChange) {
  const Image gentle = grey_ramp(1);
  const Image steep = grey_ramp(3);
  const Activity activity = activity_of({"ramps", {{gentle.view()}, {steep.view()}}});
  EXPECT_NEAR(activity.spatial, 8 * 2, 1e-9);
  EXPECT_NEAR(activity.temporal, 2 * std::sqrt((32 * 32 - 1) / 12.0), 1e-9);
}

constexpr BitRate kHalfMegabit = BitRate::mbps(0.5);

TEST(Radio, DrawsWhatTheThesisFormulasGive) {
  EXPECT_NEAR(steady_power_mw(kNokiaN900, kHalfMegabit), 883, 2);
  EXPECT_NEAR(steady_power_mw(tuned_radio(kNokiaN900, kHalfMegabit), kHalfMegabit), 520, 2);
  EXPECT_NEAR(rate_within_power(kNokiaN900, 519.5).in_mbps(), 0.5, 0.001);
  EXPECT_NEAR(uplink_packet_power_mw(DataSize::bytes(250), 10ms), 855.6 + 45.32, 0.01);
}

TEST(Radio, TuningKeepsToItsLimitsAndLosesNoData) {
  for (const RadioLimits& limits :
       {RadioLimits{2}, RadioLimits{2, 1s}, RadioLimits{0.4, {}, DataSize::bytes(200'000)}}) {
    const RadioSettings settings = tuned_radio(kNokiaN900, kHalfMegabit, limits);
    Radio radio(settings);
    for (Duration time{}; time < 100s; time += 10ms) radio.pass(10ms, kHalfMegabit);
    EXPECT_LE(10 * (radio.promotions() - 1), 100 * limits.messages_per_second.value());
    EXPECT_LE(settings.threshold, limits.buffer.value_or(kHalfMegabit * limits.delay.value_or(1h)));
    EXPECT_GE((settings.dch_rate - kHalfMegabit) * (settings.dch_time + 1ms), settings.threshold);
  }
}

TEST(Radio, SleepsWhenIdle) {
  Radio radio(kNokiaN900);
  radio.pass(100ms, kHalfMegabit * 2);
  EXPECT_EQ(radio.state(), Radio::State::kDch);
  for (int tenth = 0; tenth < 200; ++tenth) radio.pass(100ms, {});
  EXPECT_EQ(radio.state(), Radio::State::kFach);
  for (int tenth = 0; tenth < 20; ++tenth) radio.pass(100ms, {});
  EXPECT_EQ(radio.state(), Radio::State::kPch);
}

TEST(BitErrors, LoseLargePacketsMoreOftenAsTheFormulaSays) {
  constexpr int kPackets = 4000;
  for (const size_t bytes : {100, 3000}) {
    Link link({.bit_error_rate = 2e-5});
    const Bytes datagram(bytes);
    for (int i = 0; i < kPackets; ++i) link.send({}, datagram);
    const double chance = 1 - std::pow(1 - 2e-5, 8 * (bytes + 28));
    EXPECT_NEAR(static_cast<double>(link.counters().lost), kPackets * chance,
                3 * std::sqrt(kPackets * chance * (1 - chance)));
  }
}

TEST(FibreLink, FollowsThePublishedBudget) {
  EXPECT_NEAR(published_snr_db(1), 73.3, 0.1);
  EXPECT_NEAR(published_snr_db(1) - published_snr_db(10), 17.7, 1e-9);
  EXPECT_NEAR(fibre_bit_error_rate(2 * std::pow(4, 1 / 1.77), kSlowFibreRate), 1e-6, 1e-9);
}

TEST(Concealment, InterpolationMendsAScatteredLossThatOldPixelsShow) {
  const Image picture = grey_ramp(2);
  const std::vector<SlicePacket> packets = slice_picture(picture.view(), {codec::kLosslessQp, 1, true});
  ASSERT_EQ(packets.size(), 4U);
  const auto error_with = [&](Concealment concealment, size_t first) {
    std::vector<const SlicePacket*> arrived;
    for (const SlicePacket& packet : std::span(packets).subspan(first)) arrived.push_back(&packet);
    Image screen(picture.size());
    show_packets(arrived, concealment, screen);
    return mean_squared_error(picture.view(), screen.view());
  };
  EXPECT_EQ(error_with(Concealment::kInterpolation, 0), 0);
  EXPECT_LT(error_with(Concealment::kInterpolation, 2), error_with(Concealment::kOldPixels, 2) / 10);
}

}  // namespace
}  // namespace airpane::lab
