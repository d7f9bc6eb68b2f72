// airpane-recv. The main thread serves the window; a second one runs the network and the decoder.
#include <algorithm>
#include <exception>
#include <thread>

#include "common/base/command_line.h"
#include "common/base/log.h"
#include "common/discovery/service.h"
#include "common/driver/socket_driver.h"
#include "common/secure/pairing_flags.h"
#include "receiver/audio/audio_output.h"
#include "receiver/inviter.h"
#include "receiver/output/outputs.h"
#include "receiver/session/receiver.h"

namespace airpane::receiver {
namespace {

struct Flags {
  std::string listen = fmt::format(":{}", net::kDefaultPort);
  bool no_announce = false;
  ReceiverOptions receiver{
      .decode = {.threads = std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, 4)}};
  OutputOptions outputs;
  AudioOptions audio;
  secure::PairingFlags pairing{secure::Role::kReceiver};
};

void declare_flags(Command command, Flags& flags) {
  command.text({"--listen", "ADDR:PORT", "Where to wait for a sender (default: every address, port 7410)"},
               flags.listen);
  command.toggle("--no-announce", "Do not announce this receiver's name on the network", flags.no_announce);
  command.toggle("--once", "Exit when the first sender has finished", flags.receiver.once);
  command.toggle("--allow-takeover", "Let a new sender displace the one that is showing",
                 flags.receiver.allow_takeover);
  command.number({"--threads", "N", "Decoding threads (default: one for each core, at most 4)"},
                 Limits{1, 64}, flags.receiver.decode.threads);
  declare_output_flags(command, flags.outputs);
  declare_audio_flags(command, flags.audio);
  flags.pairing.declare(command);
}

void run(Flags& flags) {
  if (flags.pairing.run_peer_commands() || print_monitor_list(flags.outputs)) return;
  net::UdpSocket socket(net::resolve(flags.listen).front());
  secure::Credentials credentials = flags.pairing.make_credentials();
  if (flags.outputs.headless || !credentials.sealed()) credentials.withhold(wire::Feature::kInput);
  net::EventLoop loop;
  flags.outputs.on_room = flags.outputs.on_input = [&] { loop.wake(); };
  Outputs outputs(flags.outputs);
  Inviter inviter(socket.local(), outputs);
  inviter.invite(credentials);
  const auto announcement =
      flags.no_announce ? nullptr : discovery::announce(credentials.name(), socket.local());

  flags.receiver.socket_packets = [&] { return socket.datagram_room(); };
  flags.receiver.decode.with_stream = outputs.needs_stream();
  flags.receiver.screen = [&] { return outputs.screen(); };
  flags.receiver.take_input = [&] { return outputs.take_input(); };
  flags.receiver.on_presence = [&](const SenderPresence& sender) {
    using Phase = SenderPresence::Phase;
    if (sender.phase == Phase::kNone) inviter.invite(credentials);
    if (sender.phase == Phase::kConnected)
      outputs.show_connected(sender.name, sender.every_frame, sender.input);
    if (sender.phase == Phase::kLost) outputs.show_link_lost();
  };
  AudioOutput audio(flags.audio, flags.outputs.headless, outputs);
  flags.receiver.on_audio = std::bind_front(&AudioOutput::push_audio, &audio);
  Receiver receiver(flags.receiver, credentials, audio);

  std::exception_ptr network_failure;
  {
    const std::jthread network([&](const std::stop_token& window_closed) {
      const std::stop_callback wake(window_closed, [&] { loop.wake(); });
      try {
        wire::SocketDriver(loop, socket, receiver).run([&] {
          return loop.interrupted() || window_closed.stop_requested();
        });
        if (!loop.interrupted()) outputs.stop();
        // The files may still be draining, and Ctrl-C must be able to cut that short.
        loop.unwatch(socket.descriptor());
        loop.run([&](Instant) {
          if (loop.interrupted() || window_closed.stop_requested()) loop.stop();
          return kNever;
        });
      } catch (...) {
        network_failure = std::current_exception();
      }
      loop.interrupted() ? outputs.interrupt() : outputs.stop();
    });
    outputs.run();
  }
  if (network_failure) std::rethrow_exception(network_failure);
  if (const OutputSummary summary = outputs.summary(); summary.frames > 0) {
    logging::info("presented {} frames; latency {:.1f} ms (median), {:.1f} ms (99th percentile)",
                  summary.frames, to_ms(summary.latency_p50), to_ms(summary.latency_p99));
  }
}

}  // namespace
}  // namespace airpane::receiver

int main(int argc, char** argv) {
  using namespace airpane;
  receiver::Flags flags;
  return run_program("airpane-recv", "Shows another machine's screen in a window", argc, argv,
                     [&](Command command) {
                       receiver::declare_flags(command, flags);
                       command.action([&] { receiver::run(flags); });
                     });
}
