// The emulator, the relay, the sockets under it, and the event loop's punctuality.
#include <benchmark/benchmark.h>

#include <algorithm>

#include "tools/lab/link/relay.h"

namespace airpane::lab {
namespace {

constexpr size_t kBatch = 50;
constexpr size_t kDatagramBytes = 1232;

void count_bits(benchmark::State& state, size_t bytes) {
  state.counters["bit/s"] = {8 * static_cast<double>(bytes), benchmark::Counter::kIsRate};
}

void model(benchmark::State& state) {
  Link link({.capacity = BitRate::mbps(1000), .delay = 2ms, .jitter = 1ms, .loss = 0.01});
  const Bytes datagram(kDatagramBytes);
  Instant now;
  for ([[maybe_unused]] auto iteration : state) {
    link.send(now += 11us, datagram);
    benchmark::DoNotOptimize(link.receive(now));
  }
}
BENCHMARK(model);

// The sender and the receiver are on this thread too, so this understates the relay's own speed.
void loopback(benchmark::State& state) {
  const net::Endpoint any_port = net::resolve("127.0.0.1:0")[0];
  net::EventLoop loop;
  net::UdpSocket sender(any_port);
  net::UdpSocket receiver(any_port);
  Relay relay(loop, {any_port, receiver.local()}, {}, 1);
  const bool relayed = state.range(0) != 0;
  const bool equal_sizes = state.range(1) != 0;
  const Bytes bytes(kDatagramBytes);
  std::vector<ByteView> batch(kBatch, bytes);
  for (size_t i = 0; i < kBatch && !equal_sizes; ++i) batch[i] = batch[i].subspan(i * 37 % 101);
  size_t received = 0;
  for ([[maybe_unused]] auto iteration : state) {
    sender.send({relayed ? relay.local() : receiver.local()}, batch);
    for (size_t count = 0, idle = 0; count < kBatch && idle < 100; ++idle) {
      if (relayed) relay.turn();
      for (const net::Datagram& datagram : receiver.receive()) {
        received += datagram.bytes.size();
        ++count;
      }
    }
  }
  count_bits(state, received);
}
BENCHMARK(loopback)->ArgNames({"relayed", "equal_sizes"})->ArgsProduct({{0, 1}, {0, 1}});

void deadline(benchmark::State& state) {
  net::EventLoop loop;
  std::vector<double> late_us;
  Instant due = kNever;
  loop.run([&](Instant now) {
    if (due != kNever) late_us.push_back(to_ms(now - due) * 1e3);
    if (!state.KeepRunning()) loop.stop();
    return due = now + 500us;
  });
  std::ranges::sort(late_us);
  state.counters["late_p50_us"] = late_us[late_us.size() / 2];
  state.counters["late_p99_us"] = late_us[late_us.size() * 99 / 100];
}
BENCHMARK(deadline)->Iterations(1000);

}  // namespace
}  // namespace airpane::lab
