#include "tools/lab/link/command.h"

#include <algorithm>

#include "common/base/errors.h"
#include "common/base/log.h"
#include "common/base/scheduling.h"
#include "common/net/local_addresses.h"
#include "tools/lab/emulator/link_flags.h"
#include "tools/lab/link/relay.h"

namespace airpane::lab {
namespace {

struct LinkCommand {
  RelayRoute route;
  LinkFlags link;
  std::optional<Duration> duration;
};

// Of a name's addresses, IPv4 is the likeliest to have a listener.
net::Endpoint one_address(const std::string& text) {
  const std::vector<net::Endpoint> endpoints = net::resolve(text);
  const auto ipv4 = std::ranges::find_if(endpoints, net::is_ipv4);
  return ipv4 == endpoints.end() ? endpoints.front() : *ipv4;
}

net::Endpoint server_address(const std::string& text) {
  const net::Endpoint server = one_address(text);
  if (server.port == 0) throw UsageError("nothing listens on port 0");
  return net::is_wildcard(server) ? net::resolve("127.0.0.1", server.port).front() : server;
}

bool feeds_itself(const RelayRoute& route) {
  const std::vector<net::Endpoint> own = net::local_addresses(route.listen);
  return std::ranges::count(own, route.server) > 0 ||
         (net::is_wildcard(route.listen) && net::is_loopback(route.server) &&
          route.listen.port == route.server.port);
}

void log_capacity(const Schedule& capacity) {
  if (capacity.period() == 0s) return;
  logging::info("capacity averages {:.3f} Mbit/s, and repeats after {:.3f} s", capacity.nominal().in_mbps(),
                to_seconds(capacity.period()));
}

void log_direction(std::string_view name, const LinkCounters& counters, Duration elapsed) {
  logging::info(
      "{}: {} datagrams in, {} out ({:.1f} Mbit/s); {} lost, {} overflowed the queue, {} too large, {} "
      "reordered, {} duplicated",
      name, counters.sent, counters.delivered, (counters.delivered_size / elapsed).in_mbps(), counters.lost,
      counters.overflowed, counters.oversized, counters.reordered, counters.duplicated);
  if (counters.tcp_size > DataSize())
    logging::info("the TCP flow got {:.1f} Mbit/s", (counters.tcp_size / elapsed).in_mbps());
}

void log_summary(const Relay& relay) {
  const std::optional<Instant> start = relay.start();
  if (!start) return logging::info("no datagram came");
  const Duration elapsed = Clock::now() - *start;
  log_direction("forward", relay.forward().counters(), elapsed);
  log_direction("back", relay.backward().counters(), elapsed);
  if (relay.own_drops() > 0) {
    logging::warn(
        "this machine dropped at least {} more: it was too slow (raise net.core.rmem_max), or had no route",
        relay.own_drops());
  }
}

void run_link(const LinkCommand& command) {
  if (feeds_itself(command.route))
    throw UsageError("--to is the link's own address; choose another port for --listen");
  const LinkSettings settings = command.link.settings();
  log_capacity(settings.capacity);
  ask_for_prompt_wakeups();
  net::EventLoop loop;
  Relay relay(loop, command.route, settings, command.link.seed());
  logging::info("listening on {}, forwarding to {}", to_string(relay.local()),
                to_string(command.route.server));
  const Instant end = command.duration ? Clock::now() + *command.duration : kNever;
  loop.run([&](Instant now) {
    if (loop.interrupted() || now >= end) loop.stop();
    return std::min(relay.turn(), end);
  });
  log_summary(relay);
}

}  // namespace

void add_link_command(Command lab) {
  const auto options = std::make_shared<LinkCommand>();
  Command command = lab.subcommand("link", "Relay UDP through an emulated link");
  command.option({"--listen", "ADDR:PORT", "Where senders connect; port 0 takes any free one", true},
                 [options](const std::string& text) { options->route.listen = one_address(text); });
  command.option({"--to", "ADDR:PORT", "The receiver; the bottleneck is in this direction", true},
                 [options](const std::string& text) { options->route.server = server_address(text); });
  options->link.declare(command);
  command.number({"--duration", "SECONDS", "Stop after this long (default: at Ctrl-C)"},
                 Limits<double>{0, 1e8}, options->duration, from_seconds);
  command.action([options] { run_link(*options); });
}

}  // namespace airpane::lab
