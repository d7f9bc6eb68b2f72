// --smooth behind the real sender and receiver.
#include <algorithm>

#include "receiver/sink/smooth_buffer.h"
#include "tests/tools/simulation/scenario.h"

namespace airpane::lab {
namespace {

struct Evenness {
  double even_share = 0;  // of the steps between frames, those within 2 ms of the source's
  Duration median_delay{};
};

Evenness watch_film(const LinkSettings& link, Duration period, bool smooth, Duration length = 3s) {
  Scenario film({.size = {160, 96}, .interval = period}, on_link(link));
  receiver::SmoothBuffer buffer;
  buffer.set_enabled(smooth);
  // Against the source's true times, so that errors of the clock estimate count too.
  std::vector<Duration> delays;
  const auto present = [&](const receiver::DecodedPicture& picture) {
    if (picture.info.refinement) return;
    delays.push_back(film.world.now() - film.record.frames().at(picture.info.frame).captured);
  };
  Duration receiver_ahead{};
  film.record.on_picture = [&](const ShownPicture& shown, std::optional<double>) {
    receiver_ahead = shown.picture.info.times.decoded - shown.time;
    if (!buffer.hold(shown.picture)) present(shown.picture);
  };
  while (film.world.elapsed() < length) {
    film.world.run_for(200us);
    buffer.release(film.world.now() + receiver_ahead, present);
  }
  EXPECT_GT(delays.size(), (length - 1s) / period);
  double even = 0;
  for (size_t i = 1; i < delays.size(); ++i)
    even += std::chrono::abs(delays[i] - delays[i - 1]) <= 2ms ? 1 : 0;
  std::ranges::sort(delays);
  return {even / static_cast<double>(delays.size() - 1), delays.at(delays.size() / 2)};
}

TEST(Smooth, AFilmKeepsItsPaceOverAJitteryLink) {
  const LinkSettings wifi{.capacity = BitRate::mbps(40), .delay = 2ms, .jitter = 10ms, .aggregation = 4ms};
  EXPECT_LT(watch_film(wifi, 16'667us, false).even_share, 0.6);
  for (const Duration period : {16'667us, 41'708us}) {
    const Evenness smooth = watch_film(wifi, period, true, 15s);
    EXPECT_GE(smooth.even_share, 0.95) << to_ms(period);
    EXPECT_LT(smooth.median_delay, 35ms) << to_ms(period);
  }
}

TEST(Smooth, ASteadyLinkGetsAlmostNoBuffer) {
  const LinkSettings cable{.capacity = BitRate::mbps(100), .delay = 2ms};
  EXPECT_LT(watch_film(cable, 41'708us, true).median_delay - watch_film(cable, 41'708us, false).median_delay,
            3ms);
}

}  // namespace
}  // namespace airpane::lab
