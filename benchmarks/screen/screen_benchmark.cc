// Times any mirroring product from outside, between two private X displays. tools/bench/screen.sh runs it.
#include <algorithm>
#include <thread>

#include "common/base/errors.h"
#include "common/io/json_lines.h"
#include "tools/lab/measure/screen_check.h"
#include "tools/lab/summary/picture_quality.h"

namespace airpane::lab {
namespace {

// Peers take a while to connect and to settle their rate.
constexpr Duration kWarmUp = 3s;

struct Flags {
  sender::SourceOptions source;
  std::optional<Size> marked;
  std::vector<std::string> sender;
  std::vector<std::string> receiver;
};

void run(const Flags& flags) {
  ScreenCheck check(flags.source, flags.marked);
  const Process receiver(flags.receiver,
                         {.environment = check.far_screen().environment(), .output = "/dev/null"});
  const Process sender(flags.sender,
                       {.environment = check.source_screen().environment(), .output = "/dev/null"});
  while (!check.done()) std::this_thread::sleep_for(200ms);
  const std::vector<ScreenFrame> frames = check.finish();

  std::vector<Duration> delays;
  std::vector<double> qualities;
  int shown = 0;
  for (size_t i = 0; i < frames.size(); ++i) {
    if (frames[i].drawing_began - frames.front().drawing_began < kWarmUp) continue;
    delays.push_back(frames[i].seen - frames[i].drawing_began);
    if (const auto db = frames[i].psnr_db) qualities.push_back(std::min(*db, kExactDb));
    if (i + 1 == frames.size() || frames[i + 1].seen - frames[i].seen > 50us) ++shown;
  }
  if (delays.empty())
    throw Failure("the source must last longer than the warm-up of {} s", to_seconds(kWarmUp));
  std::ranges::sort(delays);
  const auto at = [&](size_t percent) { return delays[(delays.size() - 1) * percent / 100]; };
  io::JsonLine result;
  result.add("p50_ms", at(50)).add("p95_ms", at(95)).add("p99_ms", at(99));
  result.add("shown_percent", 100 * shown / std::ssize(delays));
  std::ranges::sort(qualities);
  fmt::print("{}", result.add("psnr_db", qualities.empty() ? 0 : qualities[qualities.size() / 2]).text());
}

}  // namespace
}  // namespace airpane::lab

int main(int argc, char** argv) {
  using namespace airpane;
  lab::Flags flags;
  return run_program(
      "screen_benchmark", "Times a mirroring product from screen to screen", argc, argv,
      [&](Command command) {
        sender::add_source_flags(command, flags.source);
        command.option({"--marked", "WxH", "Keep the frame numbers within this much of the top left corner"},
                       [&](const std::string& text) { flags.marked = parse_size(text); });
        command.list({"--sender", "WORD", "The sender's command, a word at a time", true}, flags.sender);
        command.list({"--receiver", "WORD", "The receiver's command, a word at a time", true},
                     flags.receiver);
        command.action([&] { lab::run(flags); });
      });
}
