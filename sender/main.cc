// airpane-send. For each receiver, one thread codes and runs the network; the source may have its own.
#include <unistd.h>

#include <algorithm>

#include "common/audio/pause.h"
#include "common/base/log.h"
#include "common/base/worker_pool.h"
#include "common/discovery/find_receiver.h"
#include "common/driver/socket_driver.h"
#include "common/secure/pairing_flags.h"
#include "sender/audio/audio_feed.h"
#include "sender/fan_out/shared_source.h"
#include "sender/fan_out/stream_threads.h"
#include "sender/session/stream_statistics.h"
#include "sender/shell/sender_shell.h"
#include "sender/source/open_screen.h"
#include "sender/source/open_source.h"

namespace airpane::sender {
namespace {

constexpr Duration kUnattendedPatience = 15s;
// A lookup may fail at once, as it does without a network.
constexpr Duration kLookupInterval = 1s;

struct Flags {
  std::vector<std::string> receivers;
  bool list = false;
  SourceOptions source;
  StreamOptions stream{.threads = default_coding_threads(), .most_threads = default_most_coding_threads()};
  std::optional<Duration> wait;
  std::string stats;
  bool no_offload = false;
  bool no_audio = false;
  bool room_audio = false;
  secure::PairingFlags pairing{secure::Role::kSender};
};

void declare_flags(Command command, Flags& flags) {
  command.list({"receiver", "HOST[:PORT]|NAME",
                "Where airpane-recv runs, or its name; one or several (default: look for one; port 7410)"},
               flags.receivers);
  command.toggle("--list", "List the receivers on this network, and exit", flags.list);
  add_source_flags(command, flags.source);
  add_screen_flags(command, flags.source);
  command.toggle("--no-audio", "Send no sound", flags.no_audio);
  command.toggle("--room-audio", "Play the desktop's sound only at the receiver, and not here",
                 flags.room_audio);
  add_stream_flags(command, flags.stream);
  command.number({"--wait", "SECONDS",
                  "How long to call a receiver that does not answer; 0 is for ever "
                  "(default: for ever on a terminal, else 15)"},
                 Limits{0.0, 1e6}, flags.wait, from_seconds);
  command.text({"--stats", "F.jsonl", "Write a line of statistics for each frame"}, flags.stats);
  command.toggle("--no-offload", "Hand the kernel single datagrams; tc netem takes a batch for one packet",
                 flags.no_offload);
  flags.pairing.declare(command);
}

std::optional<Duration> patience_of(const Flags& flags) {
  const Duration wait = flags.wait.value_or(isatty(STDERR_FILENO) != 0 ? Duration{} : kUnattendedPatience);
  return wait > 0s ? std::optional(wait) : std::nullopt;
}

void check_combinations(const Flags& flags) {
  if (flags.source.screen.allow_input && flags.pairing.insecure()) {
    throw UsageError("--allow-input is refused with --insecure: anyone on the network could type here");
  }
  if (flags.room_audio && (flags.no_audio || flags.source.fps == 0.0 || !names_screen(flags.source.name))) {
    throw UsageError("--room-audio needs --source screen, and neither --no-audio nor --fps 0");
  }
}

std::function<void(const input::Event&)> input_listener(const Flags& flags, FrameSource& source) {
  if (!flags.source.screen.allow_input) return nullptr;
  return std::bind_front(&FrameSource::play_input, &source);
}

void check_receivers(const Flags& flags) {
  if (flags.receivers.size() < 2) return;
  if (flags.source.fps == 0.0)
    throw UsageError("--fps 0 takes one receiver, as the slowest would set the pace for all");
  if (flags.source.screen.allow_input)
    throw UsageError(
        "--allow-input takes one receiver, as several would share one pointer and its held keys");
  for (const std::string& receiver : flags.receivers) {
    if (receiver.empty()) throw UsageError("one of the receivers' names is empty");
    if (std::ranges::count(flags.receivers, receiver) > 1) throw UsageError("{} is named twice", receiver);
  }
}

// For one of several, which may be switched on later. Nothing if it is stopped first.
std::optional<discovery::FoundReceiver> await_receiver(const std::string& name, const Flags& flags,
                                                       const std::stop_token& stop) {
  const std::optional<Duration> patience = patience_of(flags);
  const Instant give_up = patience ? Clock::now() + *patience : kNever;
  for (bool first = true;; first = false) {
    try {
      return discovery::find_receiver(name, kLookupInterval);
    } catch (const Failure& failure) {
      if (Clock::now() >= give_up) throw;
      if (first) logging::warn("{}; still trying", failure.what());
    }
    if (!audio::pause_until(Clock::now() + kLookupInterval, stop)) return std::nullopt;
  }
}

// What the streams to all receivers have in common.
struct Broadcast {
  const Flags& flags;
  const secure::Credentials& credentials;
  AudioFeed& audio;
  StatisticsFile& statistics;
};

void stream_to(const discovery::FoundReceiver& receiver, FrameSource& source, net::EventLoop& loop,
               const Broadcast& broadcast, const StreamContext& context) {
  const Flags& flags = broadcast.flags;
  secure::Credentials credentials = broadcast.credentials;
  const auto wake = [&loop] { loop.wake(); };
  const std::stop_callback wake_to_stop(context.stop, wake);
  AudioInbox audio(broadcast.audio, wake);
  StreamStatistics statistics(broadcast.statistics, receiver.name);
  net::UdpSocket socket({}, {.offload = !flags.no_offload});
  const Question prompt = [&] { return secure::prompt_for_code(credentials, receiver.name); };

  SenderShell shell({.stream = flags.stream,
                     .receiver_name = receiver.name,
                     .addresses = receiver.addresses,
                     .patience = patience_of(flags),
                     .on_report = [&](const PictureReport& report) { statistics.add(report); },
                     .on_screen = std::bind_front(&FrameSource::suit, &source),
                     .on_input = input_listener(flags, source)},
                    credentials, source, Clock::now(),
                    {.wake = wake,
                     .ask_for_code = [&] { return context.ask(prompt); },
                     .take_audio = [&] { return audio.take(); },
                     .capture_may_block = names_screen(flags.source.name),
                     .capture_on_wake = flags.receivers.size() < 2});
  wire::SocketDriver(loop, socket, shell).run([&] {
    return loop.interrupted() || context.stop.stop_requested();
  });
  statistics.finish(shell.sender().restorations());
}

void stream_to_several(FrameSource& source, net::EventLoop& main_loop, const Broadcast& broadcast) {
  SharedSource shared(source);
  run_streams(main_loop, broadcast.flags.receivers,
              [&](const std::string& name, const StreamContext& context) {
                const std::optional<discovery::FoundReceiver> receiver =
                    await_receiver(name, broadcast.flags, context.stop);
                if (!receiver) return;
                net::EventLoop loop;
                SourceBranch branch(shared);
                stream_to(*receiver, branch, loop, broadcast, context);
              });
}

void run(Flags& flags) {
  if (flags.pairing.run_peer_commands() || print_screen_lists(flags.source)) return;
  if (flags.list) {
    discovery::list_receivers(flags.wait);
    return;
  }
  check_combinations(flags);
  check_receivers(flags);
  flags.stream.policy = frame_policy(flags.source.fps);
  warn_of_overridden_flags(flags.stream);
  std::optional<discovery::FoundReceiver> only;
  if (flags.receivers.size() < 2)
    only = discovery::find_receiver(flags.receivers.empty() ? "" : flags.receivers.front(), flags.wait);
  secure::Credentials credentials = flags.pairing.make_credentials();
  if (!flags.source.screen.allow_input) credentials.withhold(wire::Feature::kInput);
  // The loop outlives the source, whose thread wakes it.
  net::EventLoop loop;
  const std::unique_ptr<FrameSource> source = open_source(flags.source);
  AudioFeed audio;
  if (!flags.no_audio) audio.start(flags.source, *source, flags.room_audio);
  StatisticsFile statistics(flags.stats);
  const Broadcast broadcast{flags, credentials, audio, statistics};
  if (only) {
    stream_to(*only, *source, loop, broadcast, {});
  } else {
    stream_to_several(*source, loop, broadcast);
  }
  statistics.close();
}

}  // namespace
}  // namespace airpane::sender

int main(int argc, char** argv) {
  using namespace airpane;
  sender::Flags flags;
  return run_program("airpane-send", "Shows this screen, or a video, on another machine", argc, argv,
                     [&](Command command) {
                       sender::declare_flags(command, flags);
                       command.action([&] { sender::run(flags); });
                     });
}
